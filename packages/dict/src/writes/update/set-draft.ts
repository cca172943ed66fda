import type { Json } from "@daybook/core";
import {
  canonicalText,
  decodeValue,
  indexOf,
  toJson,
  type TreeNode,
} from "@daybook/replica/internal";
import { collectionProxy, encodeMember } from "./collection-proxy.js";
import { Draft, type Session } from "./draft.js";
import type { Plan } from "./plan.js";

/** The draft of a Set. It is copied only once it is gone through, or its order changes. */
export class SetDraft extends Draft {
  readonly value: object;
  readonly #added = new Set<unknown>();
  readonly #removed = new Set<unknown>();
  #copy: Set<unknown> | undefined;

  constructor(session: Session, source: TreeNode, path: Json[]) {
    super(session, source, path);
    this.value = collectionProxy(Set, (name) => this.#member(name));
  }

  #member(name: PropertyKey): unknown {
    switch (name) {
      case "size":
        return (
          this.#copy?.size ?? indexOf(this.source).size + this.#added.size - this.#removed.size
        );
      case "has":
        return (member: unknown) => this.#has(member);
      case "add":
        return (member: unknown) => this.#add(member);
      case "delete":
        return (member: unknown) => this.#delete(member);
      case "clear":
        return () => this.#clear();
    }
    if (name === "constructor" || !Object.hasOwn(Set.prototype, name)) return undefined;
    const method: unknown = Reflect.get(Set.prototype, name);
    return typeof method === "function" ? method.bind(this.#copied()) : undefined;
  }

  #encode(member: unknown): Json {
    return encodeMember(member, this.path, this.session.superjson);
  }

  #isStored(json: Json): boolean {
    return indexOf(this.source).get(canonicalText(json)) !== undefined;
  }

  /** None of the objects in it has been handed out before it is copied, so none can be asked for. */
  #has(member: unknown): boolean {
    if (this.#copy) return this.#copy.has(member);
    if (this.#added.has(member)) return true;
    if (this.#removed.has(member) || Object(member) === member) return false;
    return this.#isStored(this.#encode(member));
  }

  #add(member: unknown): object {
    this.session.willChange();
    if (this.#copy || this.#removed.has(member)) this.#copied().add(member);
    else if (!this.#has(member)) this.#added.add(member);
    return this.value;
  }

  #delete(member: unknown): boolean {
    this.session.willChange();
    if (this.#copy) return this.#copy.delete(member);
    if (!this.#has(member)) return false;
    if (!this.#added.delete(member)) this.#removed.add(member);
    return true;
  }

  #clear(): void {
    this.session.willChange();
    this.#copied().clear();
  }

  #copied(): Set<unknown> {
    if (this.#copy) return this.#copy;
    const copy = decodeValue(toJson(this.source), this.session.superjson) as Set<unknown>;
    for (const member of this.#removed) copy.delete(member);
    for (const member of this.#added) copy.add(member);
    this.#copy = copy;
    return copy;
  }

  plan(plan: Plan): void {
    const added = this.#copy
      ? []
      : [...this.#added].map((member) => this.session.encode(member, this.path));
    // A push would take an object for one with equal content that is there already.
    const hasTwins =
      added.some((json) => this.#isStored(json)) ||
      new Set(added.map((json) => canonicalText(json))).size < added.length;
    if (this.#copy || hasTwins) return this.planReplacement(plan, this.#copied());
    for (const member of this.#removed) plan.removeMember(this.path, this.#encode(member));
    for (const json of added) plan.addMember(this.path, json);
  }
}
