import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { importList } from "../../src/catalog/import.ts";
import "../support/fixtures.ts";

afterEach(() => void vi.unstubAllEnvs());

function imported(text: string) {
  const { instances, skipped } = importList(text, "f", 5000);
  return {
    fields: instances.map(({ fields }) => fields),
    passwords: instances.map(({ address }) => address.password).filter(Boolean),
    skipped,
  };
}

const LISTS = {
  qStudio: "prod/eq/hdb@h:1:al:p@s/s:x\r\n\r\nh:2:bo:a@b\r\nnonsense\r\nh:3\tthe RDB\r\n",
  kx: `{"connections": {"Insights": [{"alias": "cloud"}], "KDB": [
    {"serverName": "h", "serverPort": "1", "serverAlias": "hdb", "tls": true, "username": "al"},
    {"serverName": "h"}]}}`,
  vscodeQ:
    '[{"host":"","port":1,"user":"al","password":"pw","label":"hdb","tags":"eq,prod","useTLS":false,"socketNoDelay":true}]',
  torq: "host,port,proctype,procname,U,load\nh,{KDBBASEPORT}+100,hdb,hdb1,/pw.txt,x.q\nh,{UNSET}+1,rdb,rdb1,,\nh,1+system[`ls],gw,gw1,,\n",
  csv: 'Our servers\n\nHost ; PORT;Env;Password;Notes\n\n;;;;\nh;1;prod;pw;"two\nlines"\nh;x;uat;;\n',
};

test("qStudio", () => {
  expect(imported(LISTS.qStudio)).toEqual({
    fields: [
      { address: "h:1", service: "hdb", folder: "prod/eq", user: "al" },
      { address: "h:2", user: "bo" },
      { address: "h:3", description: "the RDB" },
    ],
    passwords: ["p@s/s:x", "a@b"],
    skipped: ["f:4: skipped: it is not [folder/name@]host:port"],
  });
});

test("a login before qStudio's @ is not taken for a name", () => {
  expect(imported("bo:se/cret@h:1\nh:2@h:2\nprod: hdb@h:3")).toEqual({
    fields: [
      { address: "h:2", service: "h:2" },
      { address: "h:3", service: "prod: hdb" },
    ],
    passwords: [],
    skipped: [expect.stringMatching(/^f:1: (?!.*cret).*may be a login/)],
  });
});

test("TLS is on, off or refused, and never off by default", () => {
  expect(imported("host,port,Use SSL\nh,1,Y\nh,2,off\nh,3,\nh,4,maybe")).toMatchObject({
    fields: [{ address: "tcps://h:1" }, { address: "h:2" }, { address: "h:3" }],
    skipped: ["f:5: skipped: its tls or ssl is neither true nor false"],
  });
});

test.for(["Password (prod)", "db_pass", "dbPwd", "password2", "Pass Phrase", "API Key", "auth"])(
  "a column %s stays out of the catalog",
  (heading) => {
    const { instances, secrets } = importList(
      `address,${heading},bypass,passive\nh:1,al:pw,a,b`,
      "f",
      1,
    );
    expect([instances[0].fields, secrets.size]).toEqual([
      { address: "h:1", bypass: "a", passive: "b" },
      1,
    ]);
  },
);

test("kx-vscode", () => {
  expect(imported(LISTS.kx)).toMatchObject({
    fields: [{ address: "tcps://h:1", service: "hdb", user: "al" }],
    skipped: [expect.stringMatching(/f:1: .*Insights/), "f:3: skipped: it has no port"],
  });
});

test("vscode-q", () => {
  expect(imported(LISTS.vscodeQ)).toEqual({
    fields: [{ address: ":1", service: "hdb", tags: "eq,prod", user: "al" }],
    passwords: ["pw"],
    skipped: [],
  });
});

test("TorQ, with ports worked out and never evaluated", () => {
  vi.stubEnv("KDBBASEPORT", "6000");
  expect(imported(LISTS.torq)).toEqual({
    fields: [{ address: "h:6100", proctype: "hdb", service: "hdb1" }],
    passwords: [],
    skipped: [
      expect.stringMatching(/f:3: .*UNSET is not set/),
      expect.stringMatching(/f:4: .*not a number/),
    ],
  });
});

test("CSV with a title, semicolons and blank rows", () => {
  expect(imported(LISTS.csv)).toEqual({
    fields: [{ address: "h:1", env: "prod", notes: "two\nlines" }],
    passwords: ["pw"],
    skipped: [expect.stringMatching(/^f:8: .*port/)],
  });
});

test.for([
  ["name,colour\na,b", /not a list that can be imported/],
  ["host,port,Port\nh,1,2", /f: line 1 has two columns for port/],
  ['address\n"h:1', /never closed/],
  ['[\n{"host":', /f:2: not valid JSON/],
])("refuses %j", ([text, cause]) => expect(() => imported(text)).toThrow(cause));

test("property: a password comes through each format exactly, and never as a field", () => {
  fc.assert(
    fc.property(fc.string(), (middle) => {
      const password = `<${middle}>`;
      const lists = [
        `n@h:1:al:${password}`,
        JSON.stringify([{ host: "h", port: 1, user: "al", password }]),
        `address,user,password\nh:1,al,"${password.replaceAll('"', '""')}"`,
      ];
      for (const { fields, passwords } of lists.map(imported)) {
        expect([passwords, JSON.stringify(fields).includes("<")]).toEqual([[password], false]);
      }
    }),
  );
});

test("property: a damaged list gives instances with real ports, or an error that names the file", () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.values(LISTS)),
      fc.nat(),
      fc.nat(5),
      fc.constantFrom("", ...'"{}[],;:@\t\n9'),
      (text, at, cut, piece) => {
        let result;
        try {
          result = importList(
            text.slice(0, at % text.length) + piece + text.slice((at % text.length) + cut),
            "f",
            5000,
          );
        } catch (error) {
          return void expect(error.message).toMatch(/^f(:\d+)?: (not |line |a quot)/);
        }
        for (const { address } of result.instances)
          expect(String(address.port)).toMatch(/^[1-39][\d]*$/);
        for (const line of result.skipped)
          expect(line).toMatch(/^f:\d+: skipped: (it|the|an|a unix|port|\w+ must)/);
      },
    ),
  );
});
