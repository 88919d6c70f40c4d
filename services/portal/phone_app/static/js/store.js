// What the app keeps on the phone. The service worker shares it, so it is in IndexedDB.

const memory = new Map(); // for a browser that refuses storage
let opening;

function database() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("forewave", 1);
    request.onupgradeneeded = () => request.result.createObjectStore("values");
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opening;
}

/** Replaces a value in one transaction, so that a page and the worker lose none of each other's. */
export async function change(key, changed) {
  try {
    const transaction = (await database()).transaction("values", "readwrite");
    const values = transaction.objectStore("values");
    let value;
    values.get(key).onsuccess = (event) => values.put((value = changed(event.target.result)), key);
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = reject;
    });
    return value;
  } catch {
    memory.set(key, changed(memory.get(key)));
    return memory.get(key);
  }
}

export async function read(key) {
  if (memory.has(key)) return memory.get(key);
  try {
    const request = (await database()).transaction("values").objectStore("values").get(key);
    return await new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = reject;
    });
  } catch {
    return undefined;
  }
}

export const write = (key, value) => change(key, () => value);
