// Prints the seconds of one problem's function and of its derivative, as JSON.
import { bestSeconds } from "../../examples/timing.js";
import { PROBLEMS } from "./problems.js";

const ROUNDS = 15;

const tasks = await PROBLEMS[process.argv[2]].prepare();
console.log(JSON.stringify(bestSeconds(tasks, ROUNDS)));
