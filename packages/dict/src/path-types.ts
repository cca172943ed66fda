// Types that check a path against a dict's state, one key at a time. Listing every path instead
// would never end for a recursive state.

/* eslint-disable @typescript-eslint/no-explicit-any -- an untyped dict should be easy to use */
export type AnyState = Record<string, any>;
type IsAny<Value> = 0 extends 1 & Value ? true : false;
type Unknowable<Value> = IsAny<Value> extends true ? any : unknown;
/* eslint-enable @typescript-eslint/no-explicit-any */

type Primitive = string | number | bigint | boolean | symbol | null | undefined;
type Opaque = Primitive | Date | RegExp | URL | Error | ArrayBuffer | ArrayBufferView;
/** A Map can pass for a ReadonlySet, so its `get` is ruled out. */
type SetOf<Member> = ReadonlySet<Member> & { get?: never };

type KeyOf<Value> = Value extends Opaque | SetOf<unknown>
  ? never
  : Value extends ReadonlyMap<infer Key, unknown>
    ? Key
    : Value extends readonly unknown[]
      ? number
      : keyof Value;

type ChildOf<Value, Key> = Value extends Opaque
  ? never
  : Value extends ReadonlyMap<unknown, infer Child>
    ? Child
    : Key extends keyof Value
      ? Value[Key]
      : never;

type Keys<Path> = Path extends readonly unknown[] ? Path : readonly [Path];

type ValueAtKeys<Value, Path> = unknown extends Value
  ? Value
  : Path extends readonly []
    ? Value
    : Path extends readonly [infer Key, ...infer Rest]
      ? ValueAtKeys<ChildOf<Value, Key>, Rest>
      : Unknowable<Value[keyof Value]>;

/** The type of the value that a path leads to. */
export type ValueAt<State, Path> = ValueAtKeys<State, Keys<Path>>;

/** The path itself if it is valid, or else one with the valid keys in the first wrong key's place. */
type ValidKeys<Value, Path> = unknown extends Value
  ? Path
  : Path extends readonly [infer Key, ...infer Rest]
    ? [Key] extends [KeyOf<Value>]
      ? readonly [Key, ...Extract<ValidKeys<ChildOf<Value, Key>, Rest>, readonly unknown[]>]
      : readonly [KeyOf<Value>, ...Rest]
    : Path;

type Valid<State, Path> = Path extends readonly unknown[] ? ValidKeys<State, Path> : KeyOf<State>;

/** A path that exists in `State`. A misspelt key does not compile. */
// Without the brackets, a path is inferred as a plain array and not as a tuple of its keys.
export type PathIn<State, Path> = [Path] extends [Valid<State, Path>] ? Path : Valid<State, Path>;

/** What reads return: nothing in it may be changed. */
export type DeepReadonly<Value> = unknown extends Value
  ? Value
  : Value extends Opaque | ((...parameters: never[]) => unknown)
    ? Value
    : Value extends ReadonlyMap<infer Key, infer Child>
      ? ReadonlyMap<DeepReadonly<Key>, DeepReadonly<Child>>
      : Value extends ReadonlySet<infer Member>
        ? ReadonlySet<DeepReadonly<Member>>
        : { readonly [Key in keyof Value]: DeepReadonly<Value[Key]> };

/** What `push` and `splice` add to a value of this type. */
export type ItemOf<Value> = unknown extends Value
  ? Value
  : Value extends string
    ? string
    : Value extends readonly (infer Item)[] | SetOf<infer Item>
      ? Item
      : never;

/** What `pop` takes to name a part of a value of this type. */
export type MemberOf<Value> = unknown extends Value
  ? Value
  : Value extends readonly unknown[] | SetOf<unknown>
    ? DeepReadonly<ItemOf<Value>>
    : KeyOf<Value>;

/** What `pop` returns from a value of this type. */
export type PoppedFrom<Value> = unknown extends Value
  ? Value
  : Value extends readonly unknown[] | SetOf<unknown>
    ? ItemOf<Value>
    : ChildOf<Value, KeyOf<Value>>;
