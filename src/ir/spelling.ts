// Writing the user's names and values as JavaScript, so that they stay text.
import type { Literal } from "./ir.js";

export const isIdentifierName = (text: string): boolean =>
  /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(text);

export const quote = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (it) => `\\u${it.charCodeAt(0).toString(16)}`);

/** A key in an object literal or type. */
export const propertyText = (key: string): string => (isIdentifierName(key) ? key : quote(key));

/** What follows an object to select `key`. */
export const memberText = (key: string): string =>
  isIdentifierName(key) ? `.${key}` : `[${quote(key)}]`;

export function literalText(value: Literal): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

export const capitalise = (text: string): string =>
  text.replace(/^\p{Ll}/u, (it) => it.toUpperCase());
