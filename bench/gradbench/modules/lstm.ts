import { lstmGrad } from "../functions/lstm.ad.js";
import { lstm, networkParts } from "../functions/lstm.js";
import { type Module, pair, vector } from "./module.js";

type Input = Record<"main_params" | "extra_params" | "state" | "sequence", number[][]>;

const inPairs = (rows: number[][]): Float64Array[][] =>
  Array.from({ length: rows.length / 2 }, (_, k) => rows.slice(2 * k, 2 * k + 2).map(vector));

function read(input: Input): Parameters<typeof lstm> {
  const layers = inPairs(input.main_params).map(([weight, bias]) => ({ weight, bias }));
  const [inputWeight, outputWeight, outputBias] = input.extra_params.map(vector);
  return [
    { layers, inputWeight, outputWeight, outputBias },
    inPairs(input.state).map(([hidden, cell]) => ({ hidden, cell })),
    input.sequence.map(vector),
  ];
}

export const LSTM: Module = pair(["objective", "jacobian"], read, lstm, (...args) =>
  networkParts(lstmGrad(...args).grad.network).flatMap((part) => Array.from(part)),
);
