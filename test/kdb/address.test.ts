import fc from "fast-check";
import { expect, test } from "vitest";
import { looksLikeAddress, parseAddress } from "../../src/kdb/address.ts";
import { maskPasswords } from "../../src/kdb/mask.ts";
import "../support/fixtures.ts";

test.for([
  ["hdb1.example.com:5001", "tcp", "hdb1.example.com", 5001, "hdb1.example.com:5001"],
  [":5001", "tcp", "localhost", 5001, ":5001"],
  [" 5001 ", "tcp", "localhost", 5001, "5001"],
  ["`:hdb1:5001", "tcp", "hdb1", 5001, "hdb1:5001"],
  ["`::5001", "tcp", "localhost", 5001, ":5001"],
  [":10.0.0.1:5001", "tcp", "10.0.0.1", 5001, "10.0.0.1:5001"],
  ["[::1]:5001", "tcp", "::1", 5001, "[::1]:5001"],
  ["hdb1", "tcp", "hdb1", 7000, "hdb1"],
  ["`:tcps://hdb1:5001:al:pw", "tcps", "hdb1", 5001, "hdb1:5001"],
  ["unix://5001:al:pw", "unix", "localhost", 5001, "5001"],
])("reads %s", ([text, scheme, host, port, spelling]) => {
  expect(parseAddress(text, 7000)).toMatchObject({ scheme, host, port, spelling });
});

test.for([
  ["", /empty/],
  ["h:0", /between/],
  ["h:65536", /between/],
  ["h:secret", /port/],
  ["fe80::1", /brackets/],
  ["../x:1", /host/],
  ["http://h:1", /scheme/],
  ["unix://h:1", /only a port/],
  ["5000:5001", /two ports/],
])("refuses %j", ([text, cause]) => expect(() => parseAddress(text)).toThrow(cause));

test("a search word is not taken for an address", () => {
  expect(
    ["TAQ.HDB", "vwap", "env:prod", "h:5000", "5000", "10.0.0.1"].filter(looksLikeAddress),
  ).toEqual(["h:5000", "5000", "10.0.0.1"]);
});

test("property: any password is read exactly and never shown", () => {
  fc.assert(
    fc.property(
      fc.domain(),
      fc.integer({ min: 1, max: 65535 }),
      fc.string({ unit: "grapheme" }),
      (host, port, middle) => {
        const password = `<${middle}>`;
        expect(parseAddress(`${host}:${port}:al:${password}`)).toMatchObject({
          host,
          port,
          user: "al",
          password,
          shown: `${host}:${port}`,
        });
      },
    ),
  );
});

test("property: damaged text is refused without being quoted, or shown as the same place", () => {
  const piece = fc.constantFrom(
    ..."`:[]./ ",
    "::1",
    "tcps://",
    "unix://",
    "h",
    "50",
    "70000",
    "é",
    "\0",
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      let address;
      try {
        address = parseAddress(pieces.join(""));
      } catch (error) {
        return void expect(error.message).toMatch(/^(the address|a unix)[^é]*$/);
      }
      const { scheme, host, port } = address;
      expect(parseAddress(address.shown)).toMatchObject({ scheme, host, port });
    }),
  );
});

test.for([
  ["h:hopen `:hdb:5000:al:s3cret", "h:hopen `:hdb:5000:al:****"],
  ["hopen(`::5000:al:a:b;100)", "hopen(`::5000:al:****;100)"],
  ['hopen ":tcps://h:1:al:two words;)"', 'hopen ":tcps://h:1:al:****"'],
  ['hopen `$":unix://5000:al:q\\"x"; 1', 'hopen `$":unix://5000:al:****"; 1'],
  ['"`:h:1:al:pw"', '"`:h:1:al:****"'],
  ["`:a:1:u:p`:b:2:u:p", "`:a:1:u:****`:b:2:u:****"],
  ['hopen `$":h:1:al:",pw', 'hopen `$":h:1:al:",pw'],
  ["`:h:5000:123456:pw", "`:h:5000:123456:****"],
  ["`:h:kdbport:al:pw", "`:h:kdbport:al:****"],
  ['`$":h:",string[p],":al:pw"', '`$":h:",string[p],":al:****"'],
  ['`$":h:1:al:","pw"', '`$":h:1:al:","****"'],
  ['`$"tcps",":h:5000"', '`$"tcps",":h:5000"'],
  ['`$"::",string[p],":al:220022"', '`$"::",string[p],":al:****"'],
  ['`$":h:5000:al smith:pw"', '`$":h:5000:al smith:****"'],
  ['`$":",h,":",p,":10a:pw"', '`$":",h,":",p,":10a:****"'],
  ['hsym`$"h:5000:1234:pw"', 'hsym`$"h:5000:1234:****"'],
  ['`$":ws://al:p@w@h:80"', '`$":ws://al:****@h:80"'],
])("masks %s", ([code, masked]) => expect(maskPasswords(code)).toBe(masked));

test.for([
  "t:12:30:00;a:1;b:2",
  "hopen `:h:5000",
  "select from t where time>09:30:00,time<16:00:00",
  "16:00:00-09:30:00+00:05",
  "update a:09:30,b:10:00:00t,c:0D09:30:00.5,d:1 from t",
  '"2024.01.01D09:30:00.000: started: ok"',
  'string[h],":30:00.000"',
  '.Q.hg "http://h:80/?to=al@example.com"',
])("leaves %s as it is", (code) => expect(maskPasswords(code)).toBe(code));
