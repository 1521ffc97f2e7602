// The computational graph in DOT: a node for each active number and each place that holds one, and
// the partial derivatives on the edges.
import { Activity } from "../../src/analysis/activity.js";
import { numberPlaces } from "../../src/analysis/flow.js";
import type { FlowNode } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import { ONE, ZERO } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { isContainer, mayBeNumber, slotsOf } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { definitions, functionsFrom, walk } from "../../src/ir/walk.js";
import { positionOf } from "../../src/report/locate.js";
import { partial } from "../derive/rules.js";
import { operandOf, scale, termOf } from "../derive/terms.js";
import { shadowedOf } from "../interface/signatures.js";
import type { Prepared } from "../passes/prepare.js";
import { Describer } from "./expressions.js";

const MAX_LABEL = 60;
const FILLS = { input: "#cfe3f7", output: "#fbdcb4", other: "#ffffff" };

/** Graphviz gives a meaning to backslashes and to entities. */
function quoted(text: string): string {
  const letters = [...text.replace(/\p{Cc}/gu, "\ufffd")];
  const cut = letters.length > MAX_LABEL ? [...letters.slice(0, MAX_LABEL - 1), "…"] : letters;
  return `"${cut.join("").replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;")}"`;
}

class Drawing {
  readonly lines: string[] = [];
  private readonly ids = new Map<FlowNode, string>();
  private readonly activity: Activity;
  private readonly describer: Describer;
  private readonly inputs: Set<FlowNode>;
  private readonly outputs: Set<FlowNode>;
  private clusters = 0;

  constructor(private readonly prepared: Prepared) {
    const { root, described } = prepared;
    const shadowed = shadowedOf(described);
    const activity = (this.activity = new Activity(
      root,
      shadowed.map((arg) => arg.position),
    ));
    for (const { name, position } of described.args) root.params[position].name = { text: name };
    const all = new Map(functionsFrom(root).flatMap((fn) => [...definitions(fn.block)]));
    this.describer = new Describer(all, (value) => activity.isActive(value));
    const numbersOf = (it: Operand): FlowNode[] => [it, ...numberPlaces(it.type)];
    const params = (args: typeof shadowed): Operand[] => args.map((it) => root.params[it.position]);
    this.inputs = new Set(params(shadowed.filter((arg) => arg.isIndependent)).flatMap(numbersOf));
    const written = params(shadowed.filter((arg) => arg.change !== "none"));
    this.outputs = new Set([...root.block.yields, ...written].flatMap(numbersOf));
  }

  draw(): void {
    const { root } = this.prepared;
    for (const param of root.params) this.places(param.type, param.name!.text);
    this.body(root);
    for (const fn of functionsFrom(root))
      if (fn !== root && this.activity.isActiveFunction(fn))
        this.cluster(`function ${fn.name}`, () => this.body(fn));
    for (const [from, id] of this.ids)
      for (const to of new Set(this.activity.flow.forward.after(from)))
        if (this.ids.has(to))
          this.lines.push(`${id} -> ${this.ids.get(to)} [${this.edge(from, to)}];`);
  }

  private node(node: FlowNode, label: string, style = "rounded,filled"): void {
    const role = this.outputs.has(node) ? "output" : this.inputs.has(node) ? "input" : "other";
    this.ids.set(node, `n${this.ids.size}`);
    const shape = style === "filled" ? ", shape=cylinder" : "";
    this.lines.push(
      `${this.ids.get(node)} [label=${quoted(label)}, style="${style}", fillcolor="${FILLS[role]}"${shape}];`,
    );
  }

  /** A node for each active place below `type` that has none yet. */
  private places(type: Type, path: string, seen = new Set<object>()): void {
    const { varied, useful } = this.activity;
    for (const shape of type.shapes.filter((it) => isContainer(it) && !seen.has(it))) {
      seen.add(shape);
      const keys = new Map([...shape.slots].map(([key, slot]) => [slot, key]));
      for (const slot of new Set([...slotsOf(shape), shape.rest])) {
        const inner = shape.kind === "record" && keys.has(slot) ? `.${keys.get(slot)}` : "[…]";
        if (varied.has(slot) && useful.has(slot) && !this.ids.has(slot))
          this.node(slot, path + inner, "filled");
        this.places(slot.type, path + inner, seen);
      }
    }
  }

  private value(value: Value, it?: Instruction): void {
    const { describer } = this;
    const isResult = this.prepared.root.block.yields.includes(value);
    if (!mayBeNumber(value.type))
      return this.places(value.type, value.name?.text ?? (isResult ? "result" : "temporary"));
    if (!this.activity.isActive(value)) return;
    const formula = it && describer.instruction(it);
    if (it?.op === "load" && !value.name) return this.node(value, formula!);
    this.node(value, describer.nameOf(value) + (formula ? ` = ${formula}` : ""));
  }

  private body(fn: Fn): void {
    for (const param of fn.params) this.value(param);
    this.block(fn.block);
  }

  private block(block: Block): void {
    for (const it of block.body) {
      const where = it.at ? `, line ${positionOf(it.at).line}` : "";
      const kind = it.op === "loop" ? ["", "loop"] : ["then", "else"];
      it.blocks.forEach((inner, k) =>
        this.cluster(kind[k] + where, () => {
          if (k === 1) for (const param of it.params) this.value(param);
          this.block(inner);
        }),
      );
      for (const result of it.results) this.value(result, it);
    }
  }

  private cluster(label: string, fill: () => void): void {
    const start = this.lines.length;
    fill();
    const inside = this.lines.splice(start).map((line) => `  ${line}`);
    if (inside.length === 0) return;
    this.lines.push(`subgraph cluster${this.clusters++} {`, `  label=${quoted(label)};`);
    for (const line of inside) this.lines.push(line);
    this.lines.push("}");
  }

  /** An edge without a label only moves a number. */
  private edge(from: FlowNode, to: FlowNode): string {
    const { describer } = this;
    const it = describer.definitions.get(to as Operand);
    const carried = it?.params.indexOf(to as Value) ?? -1;
    if (carried >= 0 && it!.args[carried] !== from) return "style=dashed, constraint=false";
    if (it?.op === "partials") return 'label=" supplied"';
    if (it?.op !== "compute" || it.operator === "select") return "";
    const builder = new Builder();
    const slopes = it.args.flatMap((arg, k) => {
      const found = arg === from && partial(builder, it.operator, it.args, it.results[0], k);
      if (!found) return [];
      return [operandOf(builder, scale(builder, termOf(ONE), found, false))];
    });
    const sum = slopes.length > 0 ? slopes.reduce((a, b) => builder.compute("+", a, b)) : ZERO;
    walk({ body: builder.body, yields: [] }, (made) =>
      describer.definitions.set(made.results[0], made),
    );
    return `label=${quoted(` ${describer.operand(sum)} `)}`;
  }
}

export function graphOf(prepared: Prepared): string {
  const drawing = new Drawing(prepared);
  drawing.draw();
  const lines = [
    'graph [fontname=Helvetica, fontsize=10, labeljust=l, color="#999999", fontcolor="#555555"];',
    'node [fontname=Helvetica, fontsize=11, shape=box, height=0.3, margin="0.2,0.06"];',
    'edge [fontname=Helvetica, fontsize=10, color="#555555", fontcolor="#a8321e", arrowsize=0.7];',
    ...drawing.lines,
  ];
  return `digraph ${quoted(prepared.described.name)} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}
