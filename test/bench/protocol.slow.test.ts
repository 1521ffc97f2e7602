// The GradBench tool as a process, on inputs whose answers are known in closed form.
import { spawn } from "node:child_process";
import path from "node:path";
import { createInterface } from "node:readline";
import { afterAll, expect, test } from "vitest";
import { ROOT } from "../support/load.js";
import { layoutOf, numberAt, pathsIn } from "../support/values.js";

const tool = spawn(
  process.execPath,
  ["--import", "tsx", path.join("bench", "gradbench", "tool.ts")],
  {
    cwd: ROOT,
    stdio: ["pipe", "pipe", "inherit"],
  },
);
const lines = createInterface({ input: tool.stdout })[Symbol.asyncIterator]();
afterAll(() => void tool.stdin.end());

let lastId = 0;

async function send(message: object) {
  tool.stdin.write(`${JSON.stringify({ id: ++lastId, ...message })}\n`);
  const { id, ...reply } = JSON.parse((await lines.next()).value);
  expect(id).toBe(lastId);
  return reply;
}

const evaluate = (module: string, name: string, input: object | number) =>
  send({
    kind: "evaluate",
    module,
    function: name,
    input: typeof input === "number" ? input : { min_seconds: 0, ...input },
  });

test("every message gets a reply, and a failure does not end the tool", async () => {
  expect(await send({ kind: "start", eval: "lse" })).toEqual({ tool: "adgen" });
  expect(await send({ kind: "define", module: "toString" })).toEqual({
    success: false,
    error: 'Error: There is no module "toString".',
  });
  expect(await evaluate("lse", "hessian", { x: [1] })).toEqual({
    success: false,
    error: 'Error: There is no function "hessian".',
  });
  expect(await evaluate("lse", "primal", {})).toMatchObject({ success: false });
  expect(await send({ kind: "define", module: "lse" })).toEqual({ success: true });
  expect(await send({ kind: "analysis", of: 1, valid: true })).toEqual({});
});

test("an evaluation is repeated until it has both its runs and its seconds", async () => {
  const counted = await evaluate("lse", "primal", { x: [1], min_runs: 3 });
  expect(counted.timings).toEqual(
    Array(3).fill({ name: "evaluate", nanoseconds: expect.any(Number) }),
  );
  const { timings } = await evaluate("llsq", "primal", { x: [1], n: 10_000, min_seconds: 0.01 });
  const times: number[] = timings.map((it: { nanoseconds: number }) => it.nanoseconds);
  const total = times.reduce((sum, it) => sum + it);
  expect(total).toBeGreaterThanOrEqual(1e7);
  expect(total - times.at(-1)!).toBeLessThan(1e7);
});

const zeros = (length: number) => Array<number>(length).fill(0);
const upTo = (length: number) => Array.from({ length }, (_, k) => k);

const LINE = { x: [1, 2], n: 3 };
const CHAIN = { x: [2, 3], s: 2 };
const MATRIX = { A: [1, 2, 3, 4], ell: 2 };
const CLUSTERS = { points: [[0], [2], [9]], centroids: [[3], [8]] };

// Q has the rows (1, 0) and (2, 1), so it takes the one point to (1, 3).
const MIXTURE = {
  x: [[1, 1]],
  alpha: [0.3],
  mu: [[0, 0]],
  q: [[0, 0]],
  l: [[2]],
  gamma: Math.SQRT2,
  m: 0,
};

// Every gate is half open and the hidden state stays 0, so the prediction is the output bias.
const NETWORK = {
  main_params: [zeros(4), zeros(4)],
  extra_params: [[1], [1], [0]],
  state: [[0], [0]],
  sequence: [[1], [1]],
};

// An unturned camera at the origin, with focal length 2 and no distortion.
const SCENE = {
  n: 1,
  m: 1,
  p: 1,
  cam: [...zeros(6), 2, ...zeros(4)],
  x: [1, 0, 1],
  w: 3,
  feat: [1, 1],
};
const SCENE_ROWS = [
  [0, 12, 0, -6, 0, 6, 3, 3, 0, 6, 6, 6, 0, -6, 1],
  [-6, 0, 6, 0, -6, 0, 0, 0, 3, 0, 0, 0, 6, 0, -1],
];

// Three vertices on the axes follow the thumb's second bone, in a hand whose frames all coincide.
const FRAMES = Array(22).fill(upTo(4).map((i) => upTo(4).map((j) => Number(i === j))));
const HAND = {
  theta: zeros(26),
  us: [[0.5, 0.25]],
  data: {
    model: {
      parents: upTo(22).map((bone) => bone - 1),
      base_relatives: FRAMES,
      inverse_base_absolutes: FRAMES,
      base_positions: [
        [4, 0, 0, 1],
        [0, 4, 0, 1],
        [0, 0, 12, 1],
      ],
      weights: Array(3).fill(upTo(22).map((bone) => Number(bone === 2))),
      triangles: [[0, 1, 2]],
      is_mirrored: false,
    },
    correspondences: [0],
    points: [[5, 5, 5]],
  },
};
const HAND_ROWS = [
  [-4, 0, 0, -3, 1, -1, 0, 0, 0, 1, ...zeros(18)],
  [0, -4, 3, 0, -2, 0, -1, 0, 3, -2, ...zeros(18)],
  [12, 12, -1, 2, 0, 0, 0, -1, -1, 0, ...zeros(18)],
];

type Case = [module: string, name: string, input: object | number, output: unknown];

const CASES: Case[] = [
  ["hello", "square", 3, 9],
  ["hello", "double", 3, 6],
  ["llsq", "primal", LINE, 2.5],
  ["llsq", "gradient", LINE, [3, 2]],
  ["lse", "primal", { x: [0, Math.log(3)] }, Math.log(4)],
  ["lse", "gradient", { x: [0, Math.log(3)] }, [0.25, 0.75]],
  ["ode", "primal", CHAIN, [4, 12]],
  ["ode", "gradient", CHAIN, [6, 4]],
  ["det", "primal", MATRIX, -2],
  ["det", "gradient", MATRIX, [4, -3, -2, 1]],
  ["kmeans", "cost", CLUSTERS, 11],
  ["kmeans", "dir", CLUSTERS, [[2], [-1]]],
  ["gmm", "objective", MIXTURE, -11 - 2 * Math.log(Math.PI)],
  ["gmm", "jacobian", MIXTURE, { alpha: [0], mu: [[7, 3]], q: [[-2, -4]], l: [[-7]] }],
  ["lstm", "objective", NETWORK, Math.log(3)],
  ["lstm", "jacobian", NETWORK, [...zeros(7), -1 / 6, 0, 0, -2 / 3]],
  [
    "ba",
    "objective",
    SCENE,
    { reproj_error: { elements: [3, -3], repeated: 1 }, w_err: { element: -8, repeated: 1 } },
  ],
  [
    "ba",
    "jacobian",
    SCENE,
    {
      rows: [0, 15, 30, 31, 31],
      cols: [...upTo(15), ...upTo(15), 14],
      vals: [...SCENE_ROWS.flat(), -6],
    },
  ],
  ["ht", "objective", HAND, [3, 4, 2]],
  ["ht", "jacobian", HAND, HAND_ROWS],
  // These two are the constants that GradBench publishes.
  ...["ff", "fr", "rf", "rr"].flatMap((modes): Case[] => [
    ["particle", modes, { w: 0 }, 0.2071918746486116],
    ["saddle", modes, { start: [1, 1] }, Array(4).fill(8.246324826140356e-6)],
  ]),
];

test.each(CASES)("%s %s gives the known answer", async (module, name, input, wanted) => {
  const { output, error } = await evaluate(module, name, input);
  expect(error).toBeUndefined();
  expect(layoutOf({ output })).toBe(layoutOf({ output: wanted }));
  for (const at of pathsIn(wanted))
    expect(numberAt(output, at), `at ${at}`).toBeCloseTo(numberAt(wanted, at), 12);
});
