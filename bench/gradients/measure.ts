// Prints the seconds of one problem's function and of its derivative, as JSON.
import { bestSeconds } from "../../examples/timing.js";
import { inTurn } from "../turns.js";
import { PROBLEMS } from "./problems.js";

const ROUNDS = 15;

const problem = PROBLEMS[process.argv[2]];
const [first, second] = [await problem.prepare(1), await problem.prepare(2)];
const tasks = first.map((task, k) => inTurn(task, second[k]));
console.log(JSON.stringify(bestSeconds(tasks, ROUNDS)));
