// The code list's types as TypeScript.
import { propertyText } from "../ir/spelling.js";
import { runtimeType } from "../ir/symbols.js";
import type { Symbols } from "../ir/symbols.js";
import { isNothing, joinAll, Primitive, slotsOf } from "../ir/types.js";
import type { Shape, Type } from "../ir/types.js";

/** The type of the shadow of a value whose type is spelled `text`. */
export function shadowType(text: string): string {
  const plain = text.replaceAll("readonly ", "").replaceAll("Float32Array", "Float64Array");
  if (/^(number|Float64Array|\[number(, number)*\])(\[\])*$/.test(plain)) return plain;
  return `${runtimeType("Shadow")}<${text}>`;
}

const ORDER = ["number", "boolean", "string", "bigint", "null", "undefined"] as const;
/** A longer type gets a name. */
const LONG = 100;

export const asElement = (text: string): string =>
  /^(readonly|typeof) |[|&]|=>/.test(text) ? `(${text})` : text;

export class TypePrinter {
  private readonly printed = new Map<Shape, string>();
  private readonly open = new Map<Shape, { alias?: string; text?: string }>();
  private readonly aliases = new Map<string, string>();

  constructor(private readonly symbols: Symbols) {}

  print(type: Type): string {
    const primitives = ORDER.filter((name) => type.primitives & Primitive[name]);
    const shapes = [...new Set(type.shapes.map((shape) => this.shape(shape)))];
    if (shapes.includes("unknown")) return "unknown";
    const parts = [...shapes, ...primitives];
    return parts.length === 1
      ? parts[0]
      : parts.map((part) => (part.includes("=>") ? `(${part})` : part)).join(" | ") || "never";
  }

  private shape(shape: Shape): string {
    const known = this.printed.get(shape);
    if (known !== undefined) return known;
    const pending = this.open.get(shape);
    if (pending) return (pending.alias ??= this.alias(shape, () => pending.text!));
    const entry: { alias?: string; text?: string } = {};
    this.open.set(shape, entry);
    const text = (entry.text = this.spell(shape));
    this.open.delete(shape);
    if (!entry.alias && text.length > LONG && !this.aliases.has(text))
      this.aliases.set(
        text,
        this.alias(shape, () => text),
      );
    this.printed.set(shape, entry.alias ?? this.aliases.get(text) ?? text);
    return this.printed.get(shape)!;
  }

  private alias(shape: Shape, text: () => string): string {
    const name = shape.twinOf
      ? "Twin"
      : shape.standsFor === "closure"
        ? "Closure"
        : shape.standsFor
          ? "Instance"
          : "Data";
    const token: string = this.symbols.add(name, {
      kind: "declaration",
      rank: -1,
      text: () => `type ${token} = ${text()};`,
    });
    return token;
  }

  private spell(shape: Shape): string {
    if (shape.declared) return shape.declared();
    if (shape.twinOf?.declared) return shadowType(shape.twinOf.declared());
    switch (shape.kind) {
      case "tape":
        return runtimeType("Tape");
      case "typed":
        return shape.typedArray!;
      case "map":
        return `Map<${this.print(shape.keys!.type)}, ${this.print(shape.rest.type)}>`;
      case "array": {
        const items = [...shape.slots.values()].map((slot) => this.print(slot.type));
        if (isNothing(shape.rest.type) && new Set(items).size > 1) return `[${items.join(", ")}]`;
        return `${asElement(this.print(itemsOf(shape)))}[]`;
      }
      default: {
        if (!isNothing(shape.rest.type)) return `{ [key: string]: ${this.print(itemsOf(shape))} }`;
        const fields = [...shape.slots].map(
          ([key, slot]) =>
            `${propertyText(key)}${slot.optional ? "?" : ""}: ${this.print(slot.type)}`,
        );
        return fields.length > 0 ? `{ ${fields.join("; ")} }` : "object";
      }
    }
  }
}

export const itemsOf = (shape: Shape): Type => joinAll(slotsOf(shape).map((slot) => slot.type));
