// GradBench's protocol: for each JSON message on standard input, one line in reply.
import { createInterface } from "node:readline";
import { MODULES } from "./modules/index.js";

interface Message {
  readonly id: number;
  readonly kind: string;
  readonly module: string;
  readonly function: string;
  readonly input: unknown;
}

interface Runs {
  readonly min_runs?: number;
  readonly min_seconds?: number;
}

function lookUp<T>(what: string, table: Record<string, T>, name: string): T {
  if (!Object.hasOwn(table, name)) throw new Error(`There is no ${what} "${name}".`);
  return table[name];
}

function evaluate({ module, function: name, input }: Message): object {
  const { run, present } = lookUp(
    "function",
    lookUp("module", MODULES, module),
    name,
  )(input as never);
  // A bare number, as for `hello`, has no room to ask for repetition.
  const runs: Runs = typeof input === "number" ? { min_seconds: 0 } : (input as Runs);
  const { min_runs: leastRuns = 1, min_seconds: leastSeconds = 1 } = runs;
  const timings: { name: string; nanoseconds: number }[] = [];
  let result: unknown;
  let seconds = 0;
  do {
    const start = process.hrtime.bigint();
    result = run();
    const nanoseconds = Number(process.hrtime.bigint() - start);
    timings.push({ name: "evaluate", nanoseconds });
    seconds += nanoseconds / 1e9;
  } while (timings.length < leastRuns || seconds < leastSeconds);
  return { success: true, output: present(result), timings };
}

function answer(message: Message): object {
  try {
    if (message.kind === "start") return { tool: "adgen" };
    if (message.kind === "evaluate") return evaluate(message);
    if (message.kind !== "define") return {};
    lookUp("module", MODULES, message.module);
    return { success: true };
  } catch (error) {
    return { success: false, error: String(error) };
  }
}

const asPlainArray = (_key: string, value: unknown): unknown =>
  value instanceof Float64Array ? Array.from(value) : value;

for await (const line of createInterface({ input: process.stdin })) {
  const message = JSON.parse(line) as Message;
  console.log(JSON.stringify({ id: message.id, ...answer(message) }, asPlainArray));
}
