// A type is the set of things a value may be: some primitives and some shapes. A shape stands for
// every object made at one place, so a type doubles as a points-to set.

export const Primitive = {
  number: 1,
  boolean: 2,
  string: 4,
  undefined: 8,
  null: 16,
  bigint: 32,
  /** The `undefined` of a read that finds nothing, which TypeScript's types leave out. */
  missing: 64,
} as const;

export const NULLISH = Primitive.undefined | Primitive.null | Primitive.missing;

export interface Type {
  readonly primitives: number;
  /** Sorted by id, without repeats. */
  readonly shapes: readonly Shape[];
}

/** One place in an object. Its type only grows, and only during specialisation. */
export interface Slot {
  type: Type;
  optional?: boolean;
  /** Restrictions that the user's declaration puts on generated code. */
  readonly?: boolean;
  hidden?: boolean;
  declared?: () => string;
  /** It is declared with `get` or `set`, and the code behind that is not followed. */
  isAccessor?: boolean;
}

export interface Shape {
  readonly id: number;
  /** `function` and `opaque` objects exist as they are in the source; adgen never looks inside. */
  readonly kind: "array" | "typed" | "record" | "map" | "function" | "opaque" | "tape";
  /** Where its objects come from. All but `local` ones may be each other. */
  readonly origin: "local" | "parameter" | "global" | "foreign";
  /** Places with a known key: fields, and the entries of an array literal or tuple. */
  readonly slots: Map<string, Slot>;
  /** Every other place. */
  readonly rest: Slot;
  /** The constructor of a typed array. */
  readonly typedArray?: string;
  /** The keys of a map, or of a record where they are made from numbers. */
  keys?: Slot;
  /** An array that the user declared as a tuple or as something only like an array. */
  readonly unusual?: boolean;
  /** Its TypeScript type, where the user's source gives one. */
  readonly declared?: () => string;
  readonly readonly?: boolean;
  /**
   * It must not pass for the real thing: a record for a closure, an instance or a literal with
   * accessors, a map for a `Set`, a dummy for what is private to a package.
   */
  readonly standsFor?: "closure" | "instance" | "literal" | "set" | "private";
  /** An outside object that is made by a literal without accessors. */
  isPlainData?: boolean;
  /** A function from outside that the caller need not give. */
  isOptional?: boolean;
  /** An opaque object that may be a function. */
  readonly isCallable?: boolean;
  /** The class that a local instance must really have, because other code gets to see it. */
  prototypeOf?: string;
  /** An array that may have gaps or get shorter, so that `map` and its kin must skip places. */
  holey?: boolean;
  /** `map` or one of its kin goes over it without looking for gaps. */
  isTakenAsDense?: boolean;
  /** An opaque object that may hold numbers which adgen cannot follow. */
  readonly hidesNumbers?: boolean;
  readonly isSymbol?: boolean;
  /** Set on the shape of a twin, the memory that holds derivatives. */
  readonly twinOf?: Shape;
}

export const primitive = (primitives: number): Type => ({ primitives, shapes: [] });
export const NOTHING = primitive(0);
export const NUMBER = primitive(Primitive.number);
export const BOOLEAN = primitive(Primitive.boolean);
export const STRING = primitive(Primitive.string);
export const UNDEFINED = primitive(Primitive.undefined);
export const MISSING = primitive(Primitive.missing);

let shapeCount = 0;

export function newShape(fields: Pick<Shape, "kind"> & Partial<Omit<Shape, "id">>): Shape {
  return {
    id: shapeCount++,
    origin: "local",
    slots: new Map(),
    rest: { type: NOTHING },
    ...fields,
  };
}

export const typeOfShape = (shape: Shape): Type => ({ primitives: 0, shapes: [shape] });
export const TAPE = typeOfShape(newShape({ kind: "tape" }));

/** Returns `a` itself where `b` adds nothing. */
export function join(a: Type, b: Type): Type {
  const added = b.shapes.filter((shape) => !a.shapes.includes(shape));
  const primitives = a.primitives | b.primitives;
  if (added.length === 0) return primitives === a.primitives ? a : { primitives, shapes: a.shapes };
  return { primitives, shapes: [...a.shapes, ...added].sort((x, y) => x.id - y.id) };
}

export const joinAll = (types: readonly Type[]): Type => types.reduce(join, NOTHING);
export const without = (type: Type, primitives: number): Type => ({
  primitives: type.primitives & ~primitives,
  shapes: type.shapes,
});

export const mayBe = (type: Type, primitives: number): boolean =>
  (type.primitives & primitives) !== 0;
export const mayBeNumber = (type: Type): boolean => mayBe(type, Primitive.number);
export const isNothing = (type: Type): boolean => type.primitives === 0 && type.shapes.length === 0;

/** Whether it is these primitives only, a failed read aside. */
export const isOnly = (type: Type, primitives: number): boolean =>
  type.shapes.length === 0 && (type.primitives & ~(primitives | Primitive.missing)) === 0;

/** Other values go on the tape's slower list of objects. */
export const fitsNumberTape = (type: Type): boolean =>
  isOnly(type, Primitive.number) || isOnly(type, Primitive.boolean);

export const isList = (shape: Shape): boolean => shape.kind === "array" || shape.kind === "typed";
export const isContainer = (shape: Shape): boolean =>
  isList(shape) || shape.kind === "record" || shape.kind === "map";
/** Whether it is sometimes a number and sometimes an object that could hold numbers. */
export const isMixed = (type: Type): boolean => mayBeNumber(type) && type.shapes.some(isContainer);
export const isIntegerArray = (shape: Shape): boolean =>
  shape.kind === "typed" && !shape.typedArray?.startsWith("Float");

export const slotsOf = (shape: Shape): Slot[] => [...shape.slots.values(), shape.rest];

/** The slots that an access may touch; `key` is undefined where it is computed at run time. */
export function slotsAt(shape: Shape, key: string | undefined): Slot[] {
  if (key === undefined) return slotsOf(shape);
  const named = shape.slots.get(key);
  return named ? [named, shape.rest] : [shape.rest];
}

/** Every shape that can be reached from `type`, its own included. */
export function reachableShapes(type: Type, found = new Set<Shape>()): Set<Shape> {
  const pending = [...type.shapes];
  for (let shape = pending.pop(); shape; shape = pending.pop()) {
    if (found.has(shape)) continue;
    found.add(shape);
    for (const slot of slotsOf(shape)) pending.push(...slot.type.shapes);
    pending.push(...(shape.keys?.type.shapes ?? []));
  }
  return found;
}

/** Whether a value of this type has a shadow. */
export function holdsNumbers(type: Type): boolean {
  return (
    mayBeNumber(type) ||
    [...reachableShapes(type)].some(
      (shape) =>
        isContainer(shape) &&
        !isIntegerArray(shape) &&
        slotsOf(shape).some((slot) => mayBeNumber(slot.type)),
    )
  );
}
