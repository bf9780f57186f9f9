// A fleet's mentions in flat arrays, which a keystroke can run through without chasing pointers.
import { NO_MATCH } from "./fit.ts";
import { priceOf, type Fitted } from "./reasons.ts";
import type { Encoded } from "./vocabulary.ts";

export class Layout {
  /** Each distinct list of mentions, end to end. */
  private mentions = new Int32Array(1024);
  private readonly starts = [0];
  /** For each instance, the numbers of its three lists. */
  private readonly lists: number[] = [];
  private readonly shared = new Map<number[], number>();

  private append(list: number[]): number {
    let end = this.starts.at(-1)!;
    if (end + list.length > this.mentions.length) {
      const larger = new Int32Array((end + list.length) * 2);
      larger.set(this.mentions);
      this.mentions = larger;
    }
    for (const mention of list) this.mentions[end++] = mention;
    return this.starts.push(end) - 2;
  }

  private share(list: number[]): number {
    let number = this.shared.get(list);
    if (number === undefined) this.shared.set(list, (number = this.append(list)));
    return number;
  }

  add({ own, tables, functions }: Encoded): void {
    this.lists.push(this.append(own), this.share(tables), this.share(functions));
  }

  /** What the word costs in each instance: the price of its cheapest mention. */
  costs({ fits, prices }: Fitted): Uint16Array {
    const { mentions, starts, lists } = this;
    const byList = new Uint16Array(starts.length - 1);
    for (let list = 0, at = 0; list < byList.length; list++) {
      let best = NO_MATCH;
      for (const end = starts[list + 1]!; at < end; at++)
        best = Math.min(best, priceOf(fits, prices, mentions[at]!));
      byList[list] = best;
    }
    const costs = new Uint16Array(lists.length / 3);
    for (let instance = 0, at = 0; at < lists.length; instance++) {
      costs[instance] = Math.min(
        byList[lists[at++]!]!,
        byList[lists[at++]!]!,
        byList[lists[at++]!]!,
      );
    }
    return costs;
  }

  /** How many of a vocabulary's names are mentioned. */
  namesUsed(outOf: number): number {
    const used = new Uint8Array(outOf);
    let count = 0;
    for (let at = this.starts.at(-1)! - 1; at >= 0; at--) {
      const number = this.mentions[at]! >> 4;
      count += 1 - used[number]!;
      used[number] = 1;
    }
    return count;
  }
}
