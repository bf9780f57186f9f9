import type { Instance } from "../catalog/instance.ts";
import { targets } from "../catalog/targets.ts";
import type { Protocol } from "../kdb/link.ts";
import type { Workspace } from "../sessions/workspace.ts";

export interface LoginFlags {
  protocol?: Protocol;
  user?: string;
}

/** The instances that the arguments name, with the flags applied. */
export async function resolve(
  { catalog, options }: Workspace,
  args: string[],
  { protocol, user }: LoginFlags,
) {
  await catalog.load();
  return targets(args, catalog.index, options.default_port).map((instance): Instance => {
    const { address } = instance;
    const isAnother = user !== undefined && user !== address.user;
    return {
      ...instance,
      protocol: protocol ?? instance.protocol,
      address: isAnother ? { ...address, user, password: undefined } : address,
    };
  });
}
