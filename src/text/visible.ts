// C0 and C1 controls, and the Unicode marks that reorder text or break lines.
const CONTROLS = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

function spell(control: string): string {
  const code = control.charCodeAt(0);
  return code < 0x80 ? `^${String.fromCharCode(code ^ 0x40)}` : `<${code.toString(16)}>`;
}

/** One line that a terminal shows and cannot obey. Controls are spelt as Neovim spells them. */
export const visibleLine = (text: string): string => text.replace(CONTROLS, spell);

/** The same, keeping line breaks and tabs. */
export const visible = (text: string): string =>
  text
    .replaceAll("\r\n", "\n")
    .replace(CONTROLS, (control) => ("\n\t".includes(control) ? control : spell(control)));

export const visibleLines = (text: string): string[] =>
  visible(text).replace(/\n$/, "").split("\n");
