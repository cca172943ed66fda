import { headerFor } from "@daybook/replica";
import type { LogHandle } from "@daybook/dict";

interface Claim {
  /** The token of the commit that is waiting. */
  readonly commit: string;
  /** For how long the others hold back, at most. */
  readonly milliseconds: number;
}

const shortestClaim = 250;
const longestClaim = 2000;

/**
 * Servers append only while the log ends where they think, so the one nearest to the storage would
 * win every race. One that keeps losing appends a claim, and the others hold back until its commit
 * follows. Claims are served in the log's order. They only bring fairness: safety needs none.
 */
export class AppendClaims {
  readonly #log: LogHandle;
  #claims: Claim[] = [];
  #expiry: ReturnType<typeof setTimeout> | undefined;
  #onChange: (() => void) | undefined;

  constructor(log: LogHandle) {
    this.#log = log;
  }

  /** Call with each line that the log takes once it is loaded. Older claims have run out. */
  note(line: string): void {
    if (line.startsWith('{"format"')) {
      const { claim } = JSON.parse(line) as { claim?: Claim };
      if (claim) this.#replace([...this.#claims, claim]);
    } else if (this.#claims.length > 0) {
      this.#replace(this.#claims.filter(({ commit }) => !line.includes(`"commit":"${commit}"`)));
    }
  }

  mayAppend(commit: string): boolean {
    return this.#claims.length === 0 || this.#claims[0]!.commit === commit;
  }

  hasClaimed(commit: string): boolean {
    return this.#claims.some((claim) => claim.commit === commit);
  }

  /** Call inside `log.run`. Each further claim for one commit asks for twice the time. */
  async claim(commit: string, earlierClaims: number): Promise<void> {
    const milliseconds = Math.min(shortestClaim * 2 ** earlierClaims, longestClaim);
    const claim: Claim = { commit, milliseconds };
    // As a header, which every build passes over.
    const header = headerFor(this.#log.replica.format, true);
    await this.#log.append([JSON.stringify({ ...header, claim })]);
  }

  /** Waits for the end of another commit's claim. Call it outside `log.run`, since lines must arrive. */
  async wait(commit: string): Promise<void> {
    if (this.mayAppend(commit)) return;
    await new Promise<void>((resolve) => {
      this.#onChange = resolve;
    });
  }

  #replace(claims: Claim[]): void {
    const [before] = this.#claims;
    const [first] = claims;
    this.#claims = claims;
    if (first === before) return;
    clearTimeout(this.#expiry);
    this.#onChange?.();
    if (!first) return;
    const expire = () => this.#replace(this.#claims.slice(1));
    this.#expiry = setTimeout(expire, Math.min(first.milliseconds, longestClaim));
  }
}
