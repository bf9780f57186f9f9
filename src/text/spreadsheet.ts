/** Whether a spreadsheet would run this cell as a formula. */
export const looksLikeFormula = (cell: string): boolean => /^(\s*[=+\-@]|[\t\r])/.test(cell);

export const escapeFormula = (cell: string): string => (looksLikeFormula(cell) ? `'${cell}` : cell);
