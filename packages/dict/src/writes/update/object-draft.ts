import type { Json, JsonObject } from "@daybook/core";
import {
  escapeKey,
  KeyedBranch,
  unescapeKey,
  ValueError,
  type TreeNode,
} from "@daybook/replica/internal";
import { fieldDescriptor, fixedTraps, inspect, type Session } from "./draft.js";
import { KeyedDraft } from "./keyed-draft.js";

class Target {
  [inspect](): object {
    return { ...this };
  }
}

/** The draft of a plain object, or of one without a prototype. */
export class ObjectDraft extends KeyedDraft {
  readonly value: object;
  readonly #isBare: boolean;

  constructor(session: Session, source: TreeNode, path: Json[], isBare: boolean) {
    super(session, source, path);
    this.#isBare = isBare;
    this.value = new Proxy(new Target(), this.#traps(isBare ? null : Object.prototype));
  }

  #traps(prototype: object | null): ProxyHandler<object> {
    const isOwn = (key: string | symbol): key is string =>
      typeof key === "string" && this.has(escapeKey(key));
    return {
      ...fixedTraps(prototype),
      get: (_target, key, receiver) => {
        // Handing out the prototype would let `copy[a][b] = c` pollute it.
        const isInherited = prototype !== null && key !== "__proto__";
        if (isOwn(key)) return this.get(escapeKey(key));
        if (!isInherited) return undefined;
        return Reflect.get(prototype, key, receiver) as unknown;
      },
      has: (_target, key) => isOwn(key) || (!!prototype && key in prototype),
      // Through an object, which puts whole numbers first.
      ownKeys: () =>
        Object.keys(Object.fromEntries(this.keys().map((key) => [unescapeKey(key), 0]))),
      getOwnPropertyDescriptor: (_target, key) =>
        isOwn(key) ? fieldDescriptor(this.get(escapeKey(key))) : undefined,
      set: (_target, key, value) => this.#assign(key, value),
      defineProperty: (_target, key, descriptor) =>
        "value" in descriptor && this.#assign(key, descriptor.value),
      deleteProperty: (_target, key) => {
        if (typeof key === "string") this.delete(escapeKey(key));
        return true;
      },
    };
  }

  #assign(key: string | symbol, value: unknown): true {
    if (typeof key === "symbol") throw new ValueError(this.path, "it has a symbol as a key.");
    this.set(escapeKey(key), value);
    return true;
  }

  #fieldsOf(json: TreeNode): JsonObject {
    return (this.#isBare ? (json as JsonObject).value : json) as JsonObject;
  }

  protected sourceChild(key: string): TreeNode | undefined {
    const { source } = this;
    if (source instanceof KeyedBranch) return source.get(key);
    const fields = this.#fieldsOf(source);
    return Object.hasOwn(fields, key) ? fields[key] : undefined;
  }

  protected sourceKeys(): string[] {
    const { source } = this;
    return source instanceof KeyedBranch ? source.keys() : Object.keys(this.#fieldsOf(source));
  }

  protected segmentOf(key: string): Json {
    return unescapeKey(key);
  }

  /** The order of an object's keys is not worth the loss of others' edits to their values. */
  protected findReordered(): readonly string[] {
    return [];
  }
}
