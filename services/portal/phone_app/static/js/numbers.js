// Phone numbers as people type them. The twin of `international_number` on the server.

/** Unicode keeps each script's digits in a run of ten, from 0 to 9. */
function digitOf(character) {
  let zero = character.codePointAt(0);
  while (/\p{Nd}/u.test(String.fromCodePoint(zero - 1))) zero -= 1;
  return (character.codePointAt(0) - zero) % 10;
}

/** "+" and digits; "" if nothing was typed; null if it is no number. */
export function internationalNumber(typed, countryCode) {
  let text = typed.replace(/\p{Nd}/gu, digitOf).replace(/[\s().\u2010-\u2015\p{Cf}-]/gu, "");
  if (!text) return "";
  if (text.startsWith("00")) text = `+${text.slice(2)}`;
  else if (text.startsWith(countryCode.slice(1)) && text.length >= countryCode.length + 9) text = `+${text}`;
  else if (!text.startsWith("+")) text = countryCode + text.replace(/^0/, "");
  return /^\+[1-9][0-9]{7,14}$/.test(text) ? text : null;
}
