// Types that check a path against a dict's state, one key at a time. Listing every path instead
// would never end for a recursive state.

/* eslint-disable @typescript-eslint/no-explicit-any -- an untyped dict should be easy to use */
export type AnyState = Record<string, any>;
/** The state of a `LoggedDict` that names none. Only `any` lets every typed dict pass for it. */
export type UnnamedState = any;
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

/** Whether an array is no tuple. */
type IsOpenEnded<List extends readonly unknown[]> = List[number][] extends List ? true : false;

/** The one key that stands for all in an array or a record, or else the given key. */
type LookupKey<Value, Key> = Value extends readonly unknown[]
  ? IsOpenEnded<Value> extends true
    ? number
    : Key
  : string extends keyof Value
    ? Record<string, Value[keyof Value]> extends Required<Value>
      ? string
      : Key
    : Key;

// A condition on a type parameter is never decided. So that a key may be one, these types put no
// condition on a key, nor on the value at a path's end.
type ChildOf<Value, Key> = Value extends Opaque
  ? never
  : Value extends ReadonlyMap<unknown, infer Child>
    ? Child
    : Value[LookupKey<Value, Key> & keyof Value];

type Keys<Path> = Path extends readonly unknown[] ? Path : readonly [Path];

type ValueAtKeys<Value, Path> = Path extends readonly []
  ? Value
  : unknown extends Value
    ? Value
    : Path extends readonly [infer Key, ...infer Rest]
      ? ValueAtKeys<ChildOf<Value, Key>, Rest>
      : Unknowable<Value[keyof Value]>;

/** The type of the value that a path leads to. */
export type ValueAt<State, Path> = ValueAtKeys<State, Keys<Path>>;

/** The keys that are valid in each place of a path, up to the first wrong one. */
type ValidKeys<Value, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? unknown extends Value
    ? Readonly<Path>
    : [Value] extends [never]
      ? Readonly<Path>
      : readonly [
          KeyOf<Value>,
          ...Extract<ValidKeys<ChildOf<Value, Key>, Rest>, readonly unknown[]>,
        ]
  : Readonly<Path>;

type Valid<State, Path> = Path extends readonly unknown[] ? ValidKeys<State, Path> : KeyOf<State>;

/** A path that exists in `State`. A misspelt key does not compile. */
// Without the brackets, a path is inferred as a plain array and not as a tuple of its keys.
// A generic key must fit both branches, which is what `keyof State` is there for.
export type PathIn<State, Path> = [Path] extends [Valid<State, Path>]
  ? Path
  : Valid<State, Path> | keyof State;

/** What a read of a path gives. */
export type Read<State, Path> = DeepReadonly<ValueAt<State, Path>>;

/** What a write to a path takes. Under a generic key, neither of the two passes for the other. */
export type Written<State, Path> = Read<State, Path> | ValueAt<State, Path>;

/** What reads return: nothing in it may be changed. A class with private members stays as it is. */
export type DeepReadonly<Value> = unknown extends Value
  ? Value
  : Value extends Opaque | ((...parameters: never[]) => unknown)
    ? Value
    : Value extends ReadonlyMap<infer Key, infer Child>
      ? ReadonlyMap<DeepReadonly<Key>, DeepReadonly<Child>>
      : Value extends ReadonlySet<infer Member>
        ? ReadonlySet<DeepReadonly<Member>>
        : Value extends readonly unknown[]
          ? ReadonlyList<Value>
          : { [Key in keyof Value]: Value[Key] } extends Value
            ? { readonly [Key in keyof Value]: DeepReadonly<Value[Key]> }
            : Value;

/** A mapped array is worked out at once, which never ends for a recursive type. These forms wait. */
type ReadonlyList<List extends readonly unknown[]> =
  IsOpenEnded<List> extends true
    ? readonly DeepReadonly<List[number]>[]
    : List extends readonly [infer First, infer Second]
      ? readonly [DeepReadonly<First>, DeepReadonly<Second>]
      : List extends readonly [infer First, infer Second, infer Third]
        ? readonly [DeepReadonly<First>, DeepReadonly<Second>, DeepReadonly<Third>]
        : { readonly [Index in keyof List]: DeepReadonly<List[Index]> };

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

/** What `update` hands its function. The path exists by then. */
export type Changeable<Value> = unknown extends Value ? Value : NonNullable<Value>;

/** The keys under which `select` lists a container's children. */
export type EntryKeyOf<Value> = unknown extends Value
  ? Value
  : Value extends readonly unknown[]
    ? number
    : Value extends ReadonlyMap<infer Key, unknown>
      ? Key
      : Value extends object
        ? string
        : never;

export type EntryValueOf<Value> = unknown extends Value
  ? Value
  : Value extends readonly (infer Item)[]
    ? Item
    : Value extends ReadonlyMap<unknown, infer Item>
      ? Item
      : Value extends object
        ? Value[keyof Value]
        : never;
