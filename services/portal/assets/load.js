// Loads classic scripts and style sheets, each once.

const loading = new Map();

export function load(url) {
  if (!loading.has(url)) {
    const element = url.endsWith(".css")
      ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: url })
      : Object.assign(document.createElement("script"), { src: url });
    const loaded = new Promise((resolve, reject) => {
      element.onload = resolve;
      element.onerror = () => {
        loading.delete(url);
        element.remove();
        reject(new Error(`Could not load ${url}`));
      };
    });
    loading.set(url, loaded);
    document.head.prepend(element); // first, so that the page's own styles win
  }
  return loading.get(url);
}
