import { once } from "node:events";
import net from "node:net";

export interface Listener {
  port: number;
  address: string;
  sockets: Set<net.Socket>;
  /** Ends its connections, and goes on listening. */
  hangUp(): void;
  stop(): Promise<void>;
}

export interface Where {
  port?: number;
  host?: "127.0.0.1" | "::1";
  path?: string;
  create?: (onSocket: (socket: net.Socket) => void) => net.Server;
}

/** A server on loopback or a Unix socket. */
export async function listen(
  onSocket: (socket: net.Socket) => void,
  where: Where = {},
): Promise<Listener> {
  const { port = 0, host = "127.0.0.1", path, create = net.createServer } = where;
  const sockets = new Set<net.Socket>();
  const server = create((socket) => {
    sockets.add(socket.setNoDelay(true));
    socket.on("close", () => sockets.delete(socket)).on("error", () => {});
    onSocket(socket);
  });
  await once(server.listen(path ? { path } : { port, host }), "listening");
  const bound = (server.address() as net.AddressInfo).port;
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  return {
    port: bound,
    address: `${host === "::1" ? "[::1]" : host}:${bound}`,
    sockets,
    hangUp,
    stop() {
      hangUp();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}

export async function closedPort(): Promise<number> {
  const server = await listen(() => {});
  await server.stop();
  return server.port;
}
