export { default as Constrainautor } from "@kninnug/constrainautor";
