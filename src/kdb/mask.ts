// Hides the passwords in text that is shown or stored.

const MASK = "****";

// A handle up to the colon before its password. Without a handle's opening colon, the port must be
// a number and the user must not, or a time would pass for one.
const PART = String.raw`[^:\s"\x60;]{0,256}`;
const UP_TO_PASSWORD = [
  String.raw`(?<=["\x60]):(?:unixs?:\/\/|(?:tcps:\/\/)?[\w.-]{0,256}:)\w{1,32}:${PART}:`,
  String.raw`(?::|:\/\/)\d{1,5}:(?!\d+:)${PART}:`,
].join("|");
const STRING = String.raw`"(?:[^"\\\n]|\\.){0,4096}"`;
const STRING_OR_HANDLE = new RegExp(String.raw`${STRING}|(${UP_TO_PASSWORD})[^\s;)\]}"\x60]+`, "g");
const IN_STRING = new RegExp(`(${UP_TO_PASSWORD})[^]*"$`);
/** `…,":user:password"` and `":host:port:user:","password"`. */
const JOINED = new RegExp(
  String.raw`(,\s*":${PART}:)(?!\d*")[^"\n]{1,256}"|((?:${UP_TO_PASSWORD})"\s*,\s*")[^"\n]{1,256}"`,
  "g",
);

/** Masks the password of each `` `:host:port:user:password `` in q code or a typed command. */
export function maskPasswords(text: string): string {
  const inString = (found: string, handle: string) =>
    found === `${handle}"` ? found : `${handle}${MASK}"`;
  return text
    .replace(STRING_OR_HANDLE, (found, handle?: string) =>
      handle ? handle + MASK : found.replace(IN_STRING, inString),
    )
    .replace(JOINED, `$1$2${MASK}"`);
}

/** Masks whatever could be the password of an address that may be mistyped. */
export const maskAfterPort = (text: string): string =>
  text.replace(/^(.*?[^:`]:[^:]*):.+/s, `$1:${MASK}`);
