// A stand-in for q: real IPC, and just arithmetic on longs, til, assignment and its own names.
import type { Socket } from "node:net";
import { display } from "../../src/kdb/format/display.ts";
import { count, items, textOf, Type, type Value } from "../../src/kdb/value.ts";
import { frame, Kind, MessageReader } from "../../src/kdb/wire/message.ts";
import { atom, encodeValue, list, longs, NOTHING, symbols, text } from "./encode.ts";
import { listen, type Where } from "./listen.ts";

const OPERATORS = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b };
const UNKNOWN = "nyi: this is a stand-in, not q; it knows + - * til, assignment and its own names";

function evaluate(code: string, names: Map<string, Value>): Value {
  const source = code.trim();
  const numbers = (of: string) => {
    const value = evaluate(of, names);
    if (!("type" in value) || value.type !== Type.long) throw new Error("type");
    return value.kind === "atom" ? [value.value] : Array.from(value.items);
  };
  let found;
  if ((found = /^([a-z][\w.]*):(.+)$/is.exec(source))) {
    names.set(found[1], evaluate(found[2], names));
    return NOTHING;
  }
  if ((found = /^til (.+)$/s.exec(source))) {
    return longs(
      Array.from({ length: Math.min(Number(numbers(found[1])[0]), 1e6) }, (_, at) => at),
    );
  }
  if ((found = /^"([^"\\]*)"$/.exec(source))) return text(found[1]);
  if ((found = /^([^-+*]+)([-+*])(.+)$/s.exec(source))) {
    const [left, right, apply] = [numbers(found[1]), numbers(found[3]), OPERATORS[found[2]]];
    if (left.length > 1 && right.length > 1 && left.length !== right.length)
      throw new Error("length");
    const result = (left.length > 1 ? left : right).map((_, at) =>
      apply(left[at] ?? left[0], right[at] ?? right[0]),
    );
    return result.length === 1 ? atom(Type.long, result[0]) : longs(result);
  }
  if (/^\d+$/.test(source)) return atom(Type.long, BigInt(source));
  if (/^[\d\s]+$/.test(source)) return longs(source.split(/\s+/).map(BigInt));
  if (/^`\w+$/.test(source)) return atom(Type.symbol, source.slice(1));
  if (!/^[\w.]+$/.test(source)) throw new Error(UNKNOWN);
  if (!names.has(source)) throw new Error(source);
  return names.get(source);
}

function scanned(names: Map<string, Value>): Value {
  const describe = (value: Value) =>
    value.kind === "table"
      ? [text("t"), symbols(value.names)]
      : value.kind === "lambda"
        ? [text("f"), text(value.source)]
        : [text("v"), text("")];
  return list(
    ...[...names].map(([name, value]) => list(atom(Type.symbol, name), ...describe(value))),
  );
}

export interface StandInOptions extends Where {
  /** `user:password` pairs; without, anyone may log in. */
  logins?: string[];
  names?: Record<string, Value>;
  /** Sees each statement first, and may answer it, late or never. */
  intercept?(statement: string, socket: Socket): Value | undefined | Promise<Value | undefined>;
  /** Refuses anything but a string, as a gateway does. */
  stringsOnly?: boolean;
}

export async function standIn(options: StandInOptions = {}) {
  const names = new Map(Object.entries(options.names ?? {}));
  /** The statements that came, without the probe and the scan; and each attempt to log in. */
  const received: string[] = [];
  const logins: string[] = [];

  async function answer(request: Value, socket: Socket): Promise<Value> {
    const [evaluator, wrapped] = request.kind === "list" ? items(request).map(textOf) : [];
    if (evaluator && options.stringsOnly) return { kind: "error", message: "strings only" };
    const statement = wrapped ?? textOf(request);
    const isScan = statement.includes("views[]");
    const isProbe = evaluator && statement === "1+1" && !probed.has(socket);
    probed.add(socket);
    if (!isScan && !isProbe) received.push(statement);
    try {
      const intercepted = isScan
        ? scanned(names)
        : isProbe
          ? undefined
          : await options.intercept?.(statement, socket);
      const value = intercepted ?? evaluate(statement, names);
      if (!evaluator) return value;
      const ok = atom(Type.boolean, 1);
      if (!evaluator.includes(".Q.qt"))
        return list(ok, text(display(value, { rows: 20, columns: 80, precision: 7 })));
      if (value.kind !== "table") return list(ok, value, NOTHING);
      const rows = Number(/(\d+)&count/.exec(evaluator)?.[1] ?? Infinity);
      const columns = value.columns.map((column) => ({
        ...column,
        items: column.items.slice(0, rows),
      }));
      return list(ok, { ...value, columns }, atom(Type.long, BigInt(count(value))));
    } catch (error) {
      return evaluator
        ? list(atom(Type.boolean, 0), text(error.message), text(""))
        : { kind: "error", message: error.message };
    }
  }

  const probed = new WeakSet<Socket>();
  const server = await listen((socket) => {
    const reader = new MessageReader(2 ** 30);
    let hello: Buffer | undefined = Buffer.alloc(0);
    socket.on("data", async (chunk) => {
      if (hello) {
        hello = Buffer.concat([hello, chunk]);
        if (hello.at(-1) !== 0) return;
        logins.push(hello.subarray(0, -2).toString());
        hello = undefined;
        if (options.logins && !options.logins.includes(logins.at(-1))) socket.end();
        else socket.write("\x03");
        return;
      }
      for (const message of [...reader.read(chunk)].filter(({ kind }) => kind === Kind.request)) {
        socket.write(frame(Kind.response, encodeValue(await answer(message.value(), socket))));
      }
    });
  }, options);
  return { ...server, received, logins, names };
}
