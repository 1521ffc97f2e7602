import fs from "node:fs";

/** Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII characters. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes[0] !== 0 && bytes[1] === 0) return "utf-16le";
  if (bytes[0] === 0 && bytes[1] !== 0) return "utf-16be";
  return "utf-8";
}

/**
 * The text of a source file, without its byte-order mark and with `\n` for every line end.
 * A byte that is not UTF-8 becomes U+FFFD, which is how `tsc` and Node read it too.
 */
export function decode(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

/** Nothing for a file that cannot be read. */
export function readText(file: string): string | undefined {
  try {
    return decode(fs.readFileSync(file));
  } catch {
    return undefined;
  }
}
