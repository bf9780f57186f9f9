import { describe, expect, test } from "vitest";
import { display } from "../../src/kdb/format/display.ts";
import { notation } from "../../src/kdb/format/notation.ts";
import { Type } from "../../src/kdb/value.ts";
import { atom, list, longs, symbols, table, text, vector } from "../support/encode.ts";
import { HAS_Q, newHome, newSession, q } from "../support/fixtures.ts";

const MAX = 2n ** 63n - 1n;

test.for([
  ["0N 0W -0W 9223372036854775806", longs([-MAX - 1n, MAX, -MAX, MAX - 1n])],
  ["0N 0W -0Wh", vector(Type.short, [-32768, 32767, -32767])],
  [
    "0n 0w -0w 0.30000000000000004 1e-07",
    vector(Type.float, [NaN, Infinity, -Infinity, 0.1 + 0.2, 1e-7]),
  ],
  ["0.1e", atom(Type.real, Math.fround(0.1))],
  ["1999.12.31D23:59:59.999999999", atom(Type.timestamp, -1n)],
  ["-0D00:00:00.000000001", atom(Type.timespan, -1n)],
  ["1999.12m", atom(Type.month, -1)],
  ["1999.12.31T12:00:00.000", atom(Type.datetime, -0.5)],
  ["0wz", atom(Type.datetime, Infinity)],
  ["0000.00.00T00:00:00.000", atom(Type.datetime, -2e300)],
  ["`s#1 2", { ...longs([1, 2]), attribute: 1 }],
  ["0Nd", atom(Type.date, -(2 ** 31))],
  ['"é\\n\\033"', text("é\n\x1b")],
  ['"\\351x"', vector(Type.char, Uint8Array.of(0xe9, 120))],
  ["(,`a)!,1", { kind: "dictionary", keys: symbols(["a"]), values: longs([1]) }],
])("writes %s", ([expected, value]) => expect(notation(value)).toBe(expected));

test("the console shows a keyed table, cut to its size", () => {
  const keyed = {
    kind: "dictionary",
    keys: table({ k: symbols(["a", "日本", "c"]) }),
    values: table({ v: list(text("x".repeat(30)), longs([1, 2]), longs([])) }),
  };
  expect(display(keyed, { rows: 2, columns: 14 })).toBe(
    'k   | v\n----| ------..\na   | "xxxxx..\n日本| 1 2\n..\n',
  );
});

describe.skipIf(!HAS_Q)("beside a real q (needs $Q)", () => {
  const ORDINARY =
    `1b 0x2a -3h 4i 89421099511627575 1.5e 3.25 1e10 1e-5 123456789f "a" \`a 2001.02.03D04:05:06.123456789
    1999.02m 1999.02.03 2001.02.03T04:05:06.789 -1D02:03:04.000000005 -01:02 01:02:03 01:02:03.004`.split(
      /\s+/,
    );
  const GUID = '"G"$"8c680a01-5a49-5aab-5a65-d4bfddb6a661"';
  // Implementations differ over 0Wh and 0wz, which are tested above as KX documents them.
  const SPECIAL = [..."hijefpmdznuvt"]
    .flatMap((letter) => [`0N${letter}`, `0W${letter}`, `-0W${letter}`])
    .filter((code) => !/W[hz]/.test(code));
  const SHAPES = [
    "`a`b!1 2",
    "(enlist`a)!enlist 1",
    "([]a:1 0N;b:`x`y;c:1.5 2)",
    "([a:1 2]b:2001.01.01 0Nd)",
    '(1;`a;"xy")',
    "(1 2;3 4 5)",
    '"a\\n\\001"',
    "{x+y}",
    "`long$()",
    '""',
    "()",
  ];

  test("every type prints as q prints it", async () => {
    newHome();
    const session = newSession((await q()).address);
    const atoms = [...ORDINARY, GUID];
    for (const code of [
      ...atoms,
      ...atoms.flatMap((each) => [`2#${each}`, `enlist ${each}`]),
      ...SPECIAL,
      "0Ng",
      ...SHAPES,
    ]) {
      const [{ value }] = await session.script(code, { rows: Infinity });
      const [{ value: line }] = await session.script(`.Q.s1 (${code})`, { rows: Infinity });
      expect.soft(notation(value, { precision: 7 }), code).toBe(Buffer.from(line.items).toString());
      expect.soft(display(value), code).toBe((await session.text(code)).replace(/ +$/gm, ""));
    }
  });

  test("q reads back exactly what we write", async () => {
    newHome();
    const session = newSession((await q()).address);
    for (const code of [
      ...SPECIAL.map((each) => `2#${each}`),
      ...ORDINARY.filter((each) => !/^["`]|^1b|^0x/.test(each)).map((each) => `(2#${each})[0 9]`),
      "1%3",
    ]) {
      const [{ value, error }] = await session.script(code, { rows: Infinity });
      expect(error, code).toBeUndefined();
      expect.soft(await session.text(`(${code})~${notation(value)}`), notation(value)).toBe("1b\n");
    }
  });
});
