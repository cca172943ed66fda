import { nodeStoreTypes } from "#node-stores";
import type { Handler } from "@daybook/core";
import { describePath } from "./config-error.js";
import { label } from "./fields.js";
import { maxDepth } from "./limits.js";
import { describeUnknown } from "./nearest-name.js";
import type { Site } from "./site.js";
import { readTyped, type Types } from "./typed.js";
import { customStoreTypes } from "./types/custom.js";
import { httpStoreTypes } from "./types/http-stores.js";
import { localStoreTypes } from "./types/local-stores.js";
import type { Store } from "./types/store.js";

export interface NamedStore extends Store {
  readonly name: string;
  readonly type: string;
}

/** A configuration's stores. Each is made once, when first named, since one may wrap another. */
export class Stores {
  readonly #declared: ReadonlyMap<string, Site>;
  readonly #made = new Map<string, NamedStore | undefined>();
  readonly #underway = new Set<string>();
  readonly #types: Types<Store>;
  /** The names of those that a logger or another store uses. */
  readonly used = new Set<string>();

  constructor(section: Site | undefined) {
    this.#declared = new Map(section?.entries());
    this.#types = {
      ...localStoreTypes((site) => this.find(site)),
      ...nodeStoreTypes(),
      ...httpStoreTypes(),
      ...customStoreTypes(),
    };
  }

  /** Every declared store that is sound. */
  all(): NamedStore[] {
    return [...this.#declared.keys()].flatMap((name) => this.#named(name) ?? []);
  }

  /** The store that a site names, or that it declares on the spot. */
  find(site: Site): NamedStore | undefined {
    if (typeof site.value === "object") return this.#make(site, describePath(site.path));
    const name = site.parse(label());
    if (name === undefined) return undefined;
    if (this.#underway.has(name)) return site.complain(`The store "${name}" would wrap itself.`);
    if (this.#underway.size > maxDepth) return site.complain(`Stores may wrap ${maxDepth} deep.`);
    if (!this.#declared.has(name)) {
      return site.complain(describeUnknown("store", name, this.#declared.keys()));
    }
    this.used.add(name);
    return this.#named(name);
  }

  #named(name: string): NamedStore | undefined {
    if (!this.#made.has(name)) {
      this.#underway.add(name);
      this.#made.set(name, this.#make(this.#declared.get(name)!, name, name));
      this.#underway.delete(name);
    }
    return this.#made.get(name);
  }

  #make(site: Site, name: string, impliedType?: string): NamedStore | undefined {
    const ready = site.value as Handler | null;
    if (typeof ready?.handle === "function") return { name, type: "handler", handler: ready };
    const found = readTyped(site, "store", this.#types, impliedType);
    return found && { ...found.made, name, type: found.type };
  }
}
