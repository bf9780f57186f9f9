import { field, identity, type Instance } from "../catalog/instance.ts";
import { visibleLine } from "../text/visible.ts";
import type { Options } from "../user/options.ts";
import type { Session } from "./session.ts";

export function sessionName(
  instance: Instance,
  { buffer_name: style }: Options,
  taken: (name: string) => boolean,
): string {
  const { shown } = instance.address;
  const parts = style.fields.map((name) => field(instance, name)).filter(Boolean);
  const plain = parts.join(style.separator) || shown;
  const located = plain.includes(shown) ? plain : `${plain}@${shown}`;
  for (let tried = 0; ; tried++) {
    const middle = tried === 0 ? plain : tried === 1 ? located : `${located}#${tried}`;
    const name = visibleLine(style.prefix + middle + style.suffix);
    if (!taken(name)) return name;
  }
}

export interface Named {
  readonly name: string;
  readonly session: Session;
}

/** The open sessions, and which of them code goes to. */
export class Sessions<T extends Named> {
  /** Never passes to another session by itself: when the active one closes, there is none. */
  active?: T;
  private readonly open = new Map<string, T>();
  private readonly opening = new Map<string, Promise<T>>();
  private choosing?: Promise<T>;

  constructor(
    private readonly create: (instance: Instance, ask: boolean) => Promise<T>,
    private readonly changed: () => void,
  ) {}

  get all(): T[] {
    return [...this.open.values()];
  }

  /** By its instance's identity. */
  withKey(key: string): T | undefined {
    return this.open.get(key);
  }

  named(name: string): T | undefined {
    return this.all.find((each) => each.name === name);
  }

  /** Where code goes now: while a newly picked instance is connecting, to that one or nowhere. */
  get target(): Promise<T> | undefined {
    return this.choosing ?? (this.active && Promise.resolve(this.active));
  }

  get isChoosing(): boolean {
    return this.choosing !== undefined;
  }

  /** Makes the session active once it is there, unless another has been picked meanwhile. */
  activate(connecting: Promise<T>): Promise<T> {
    const choice: Promise<T> = connecting
      .then((named) => {
        if (this.choosing === choice && named.session.state !== "closed") this.active = named;
        return named;
      })
      .finally(() => {
        if (this.choosing === choice) this.choosing = undefined;
        this.changed();
      });
    return (this.choosing = choice);
  }

  /** Opens the instance's session or reuses it, even while it is still connecting. */
  async connect(instance: Instance, ask = false): Promise<T> {
    const key = identity(instance);
    const existing =
      this.open.get(key) ?? (this.opening.has(key) ? await this.opening.get(key) : undefined);
    if (!existing) {
      const opening = this.create(instance, ask)
        .then((named) => this.add(key, named))
        .finally(() => this.opening.delete(key));
      this.opening.set(key, opening);
      return opening;
    }
    const { session } = existing;
    const { user, password } = instance.address;
    const isAnotherUser =
      user !== undefined && user !== instance.fields.user && user !== session.credentials.user;
    if (ask) await session.reconnect({ ask });
    else if (isAnotherUser) await session.reconnect({ known: { user, password } });
    else if (session.state === "dead") await session.connect();
    return existing;
  }

  private add(key: string, named: T): T {
    this.open.set(key, named);
    named.session.on("state", (state) => {
      if (state === "closed") this.open.delete(key);
      if (state === "closed" && this.active === named) this.active = undefined;
      this.changed();
    });
    return named;
  }
}
