import net from "node:net";
import { setImmediate } from "node:timers/promises";
import { running } from "./fixtures.ts";
import { listen } from "./listen.ts";

type Fault = (reply: Buffer, client: net.Socket) => void | Promise<void>;

/** Stands between a client and a server. While `fault` is set, it gets the server's bytes instead. */
export async function faultyProxy(port: number) {
  const state: { fault?: Fault } = {};
  const proxy = await running(
    listen((client) => {
      const upstream = net.connect(port, "127.0.0.1").on("error", () => {});
      let sending = Promise.resolve();
      client.on("close", () => upstream.destroy()).pipe(upstream);
      upstream.on(
        "data",
        (reply) =>
          (sending = sending.then(() =>
            state.fault ? state.fault(reply, client) : void client.write(reply),
          )),
      );
      upstream.on("close", () => sending.then(() => client.end()));
    }),
  );
  return Object.assign(state, proxy);
}

export const faults = {
  async byteByByte(reply, client) {
    for (const byte of reply) {
      client.write(Buffer.of(byte));
      await setImmediate();
      await setImmediate();
    }
  },
  closeMidReply: (reply, client) => void client.end(reply.subarray(0, reply.length - 3)),
  silence: () => {},
  garbage: (_, client) => void client.write("HTTP/1.1 400 Bad Request\r\n\r\n"),
} satisfies Record<string, Fault>;
