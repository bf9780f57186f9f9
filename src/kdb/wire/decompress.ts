import { malformed } from "./decode.ts";

/** No item expands more than a back-reference: 2 bytes to 257. */
const MAX_RATIO = 129;

/**
 * Expands kdb+'s compression to `size` bytes. A flag byte describes the next eight items, low bit
 * first: a literal byte, or a back-reference of a hash and a length beyond two. The hash of a
 * position is its byte xor the next, and stands for the latest position that had it.
 */
export function decompress(input: Buffer, size: number): Buffer {
  if (size < 1 || size > input.length * MAX_RATIO) {
    throw malformed("its stated size does not fit its compressed data");
  }
  const output = Buffer.alloc(size);
  const positions = new Int32Array(256);
  let read = 0;
  let written = 0;
  let hashed = 0;
  const next = (): number => {
    if (read >= input.length) throw malformed("its compressed data ends early");
    return input[read++]!;
  };
  const hashUpTo = (end: number): void => {
    for (; hashed < end; hashed++) positions[output[hashed]! ^ output[hashed + 1]!] = hashed;
  };

  for (let flags = 1; written < size; flags >>= 1) {
    if (flags === 1) flags = next() | 0x100;
    if (flags & 1) {
      let from = positions[next()]!;
      const start = written;
      const end = start + 2 + next();
      if (from >= start || end > size) throw malformed("a back-reference points outside it");
      while (written < end) output[written++] = output[from++]!;
      hashUpTo(start + 1);
      hashed = end;
    } else {
      output[written++] = next();
      hashUpTo(written - 1);
    }
  }
  if (read !== input.length) throw malformed("bytes follow its compressed data");
  return output;
}
