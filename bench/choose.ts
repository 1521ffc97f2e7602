/** The problems that the command line names, or else all. */
export function chooseFrom<Name extends string>(problems: Record<Name, unknown>): Name[] {
  const [all, named] = [Object.keys(problems), process.argv.slice(2)];
  const unknown = named.find((name) => !all.includes(name));
  if (unknown !== undefined) {
    console.error(`There is no problem "${unknown}". Choose from ${all.join(", ")}.`);
    process.exit(2);
  }
  return (named.length > 0 ? named : all) as Name[];
}
