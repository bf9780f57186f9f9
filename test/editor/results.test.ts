import { existsSync, readFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { longs, table } from "../support/encode.ts";
import { newHome, qconnect, server } from "../support/fixtures.ts";
import { editor } from "../support/terminal.ts";

let home;
beforeEach(() => void (home = newHome()));

const column = (factor) => longs(Array.from({ length: 12_000 }, (_, at) => at * factor));
const WIDE = table(
  Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`c${at}`, column(at + 1)])),
);

test(":QResult never runs a statement again, and says what was cut", async () => {
  const { address, received } = await server({ names: { t: WIDE } });
  const nvim = await editor(home, { text: "t\n" });
  await nvim.connect(address);
  nvim.press("gs");
  await nvim.answer("c0 c1", ":QResult<Enter>");
  await nvim.answer("This is the console's text", ":QResult export t.csv<Enter>");
  await nvim.see("only the console's text");
  expect([received, existsSync(`${home.path}/t.csv`)]).toEqual([["t"], false]);
  nvim.press("q:1QResult<Enter>");
  await nvim.answer("10,000 of 12,000 rows", ":QResult export t.csv<Enter>");
  await nvim.answer("Wrote 10,000 of 12,000 rows", ":QResult export t.csv<Enter>");
  await nvim.answer("exists", ":QResult! export t.csv<Enter>");
  await nvim.expect("vim.fn.execute('messages')").toMatch(/exists.*\n.*Wrote/);
  expect(readFileSync(`${home.path}/t.csv`, "utf8").split("\n")).toHaveLength(10_002);
});

test("with plain it shows the value held; the header stays in view, and keys sort and yank", async () => {
  const { address, received } = await server({ names: { t: WIDE } });
  const nvim = await editor(home, { text: "t\n", columns: 80, options: "{ protocol = 'plain' }" });
  await nvim.connect(address);
  nvim.press("gs");
  await nvim.answer(/^39 /m, ":QResult<Enter>");
  await nvim.expect("vim.fn.line('$')").toBe(12_002);
  nvim.press("G$");
  await nvim.see("239980");
  const lines = nvim.screen().split("\n");
  expect(lines.find((line) => line.endsWith("c19:long")).length).toBe(
    lines.find((line) => line.endsWith("239980")).length,
  );
  nvim.press("S");
  await nvim.expect("vim.fn.getline('$')").toMatch(/ 0$/);
  nvim.press(":edit<Enter>3G$yc");
  await nvim.expect("{ vim.fn.getreg('\"'), vim.bo.modifiable }").toEqual(["239980", false]);
  expect(received).toEqual(["t"]);
});

test(":QHistory resends to where it went, after showing that, and Up recalls it", async () => {
  const [there, here] = await Promise.all([server(), server()]);
  for (const code of ["20+\n  1", "hopen `:h:1:al:secret"])
    await qconnect(home, ["send", "-e", code, `${there.address}:readonly`]);
  const nvim = await editor(home);
  await nvim.connect(here.address);
  nvim.press(":QHistory hopen<Enter><Enter>");
  await nvim.answer("password masked", ":QHistory 20+<Enter><C-y>");
  await nvim.expect("vim.fn.getreg('\"')").toBe("20+\n  1");
  nvim.press(":QHistory 20+<Enter><Enter>");
  await nvim.answer(`again to ${there.address} as readonly?`, "y");
  await nvim.answer(/│21$/m, "<C-w>wi<Up>");
  await nvim.see(">20+ 1");
  expect([there.received.length, here.received, new Set(there.logins)]).toEqual([
    3,
    [],
    new Set(["readonly"]),
  ]);
});
