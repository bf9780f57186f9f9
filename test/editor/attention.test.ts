// Whatever comes late must leave the keys with someone who has gone back to work.
import { beforeEach, expect, test } from "vitest";
import { longs, table } from "../support/encode.ts";
import { newHome, running, server } from "../support/fixtures.ts";
import { listen } from "../support/listen.ts";
import { editor } from "../support/terminal.ts";

let home;
beforeEach(() => void (home = newHome()));

const PLACE = "{ vim.bo.filetype, vim.fn.mode(), vim.fn.getline('.') }";

/** A server that sends nothing, not even for a login, until it is told to. */
async function held() {
  const sockets = [];
  const { address } = await running(listen((socket) => sockets.push(socket.resume())));
  return { address, reached: () => expect.poll(() => sockets).toHaveLength(1), sockets };
}

test("a late result opens beside the typing, and no earlier one is exported for it", async () => {
  const answers = [];
  const { address } = await server({
    names: { t: table({ lateColumn: longs([1]) }) },
    intercept: (code) => (code === "t" ? new Promise((answer) => answers.push(answer)) : undefined),
  });
  const nvim = await editor(home, { text: "\n" });
  await nvim.connect(address);
  nvim.press(":QResult til 3<Enter>");
  await nvim.expect("vim.bo.filetype").toBe("qconnect-result");
  nvim.press("q:QResult t<Enter>");
  await expect.poll(() => answers).toHaveLength(1);
  nvim.press(":QResult export t.csv<Enter>");
  await nvim.answer("has not answered the last statement yet", "iab");
  await nvim.see(/^ab/m);
  answers[0]();
  await nvim.answer("lateColumn", "qgs");
  await nvim.expect(PLACE).toEqual(["q", "i", "abqgs"]);
});

test("a late status report leaves a picker open", async () => {
  const { address, reached, sockets } = await held();
  home.catalog([{ address }]);
  const nvim = await editor(home, { options: "{ connect_timeout = 60 }" });
  nvim.press(`:QCatalog status ${address}:al:secret<Enter>`);
  await reached();
  nvim.press("1gs");
  await nvim.see("Send to (1)");
  sockets[0].write("\x03");
  await nvim.expect("vim.fn.bufwinnr('qconnect://status') > 0").toBe(true);
  nvim.press("quote");
  await nvim.see("> quote");
  expect(await nvim.value("vim.fn.execute('history')")).toMatch(/QCatalog status [\d.:]+$/m);
});

test("a question waits for the end of Insert mode", async () => {
  const { address, reached, sockets } = await held();
  const nvim = await editor(home, { text: "\n", options: "{ connect_timeout = 60 }" });
  nvim.press(`:QConnect ${address}<Enter>`);
  await reached();
  nvim.press("iselect ");
  await nvim.see(/^select/m);
  sockets[0].destroy();
  await nvim.expect("vim.fn.execute('messages')").toMatch("a question is waiting");
  nvim.press("sym");
  await nvim.expect(PLACE).toEqual(["q", "i", "select sym"]);
  nvim.press("<Escape>");
  await nvim.see("Login refused. User for");
});
