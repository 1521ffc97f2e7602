// Checks that each value of a kernel is defined where it is used, and has the type that its user needs.
import type { Block, Fn, Instruction, Type, Value } from "./ir.js";
import { OPERATORS } from "./operators.js";
import { functionsFrom } from "./walk.js";

type Signature = readonly [from: readonly Type[], to: readonly Type[]];

const typesOf = (values: readonly Value[]): Type[] => values.map((value) => value.type);

function signatureOf(it: Instruction): Signature {
  const [args, results] = [typesOf(it.args), typesOf(it.results)];
  const all = (type: Type, like: Type[]): Type[] => like.map(() => type);
  switch (it.op) {
    case "compute":
      return [OPERATORS[it.operator].from, [OPERATORS[it.operator].to]];
    case "select":
      return [["flag", results[0], results[0]], results];
    case "if":
      return [["flag"], results];
    case "loop":
      return [typesOf(it.params), typesOf(it.params)];
    case "call":
      return [typesOf(it.callee.params), it.callee.results];
    case "guard":
      return [["flag"], []];
    case "header":
      return [["address"], [it.field === "data" ? "address" : "int"]];
    case "setHeader":
      return [["address", it.field === "data" ? "address" : "int"], []];
    case "math":
      return [all("real", args), ["real"]];
    case "new":
      return [["int"], ["address"]];
    case "view":
      return [["address", "int", "int"], ["address"]];
    case "resize":
      return [["address", "int"], []];
    case "get":
      return [["address", "int"], [it.place.type]];
    case "set":
    case "add":
      return [["address", "int", it.place.type], []];
    case "append":
      return [["address", it.place.type], []];
    case "push":
      return [[args[0]], []];
    case "pop":
      return [[], [results[0]]];
    case "load":
      return [
        it.part === "high" ? ["address", "vector"] : ["address"],
        [it.part ? "vector" : results[0]],
      ];
    case "store":
      return [["address", it.part ? "vector" : args[1]], []];
    case "fillBytes":
    case "copyBytes":
      return [["address", "address", "address"], []];
    case "moveTape":
      return [[], ["address"]];
    case "host":
      return [all("address", args), all("address", results)];
  }
}

export function verifyKernel(root: Fn, pass: string): void {
  const fail = (what: string): never => {
    throw new Error(`after ${pass}, the kernel ${root.name} is malformed: ${what}`);
  };
  const visible = new Set<Value>();
  const expect = (values: readonly Value[], types: readonly Type[], where: string): void => {
    if (values.length !== types.length || values.some(({ type }, k) => type !== types[k]))
      fail(`${where} has (${typesOf(values).join()}) and needs (${types.join()})`);
    if (values.some((value) => value.constant === undefined && !visible.has(value)))
      fail(`${where} uses a value that is not defined there`);
  };
  const check = (block: Block, params: readonly Value[], yields: readonly Type[]): void => {
    const own: Value[] = [];
    const define = (value: Value): void => {
      if (visible.has(value)) fail("a value is defined twice");
      visible.add(value);
      own.push(value);
    };
    params.forEach(define);
    for (const it of block.body) {
      const [from, to] = signatureOf(it);
      expect(it.args, from, it.op);
      const ends: (readonly Type[])[] = it.op === "loop" ? [["flag"], [...to, "flag"]] : [to, to];
      it.blocks.forEach((nested, k) => check(nested, it.params, ends[k]));
      it.results.forEach(define);
      expect(it.results, to, `the result of ${it.op}`);
    }
    expect(block.yields, yields, "the end of a block");
    for (const value of own) visible.delete(value);
  };
  for (const fn of functionsFrom(root)) check(fn.block, fn.params, fn.results);
}
