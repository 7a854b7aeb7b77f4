// The part of `terraform validate` that needs no provider: do names and declarations match?

const DECLARED_BY = {
  variable: (body) => Object.keys(body).map((name) => `var.${name}`),
  locals: (blocks) => blocks.flatMap(Object.keys).map((name) => `local.${name}`),
  module: (body) => Object.keys(body).map((name) => `module.${name}`),
  resource: (body) => typesAndNames(body),
  data: (body) => typesAndNames(body).map((name) => `data.${name}`),
};

const REFERENCE = /(?<![\w.])(?:var|local|module|data\.\w+|aws_\w+)\.[\w-]+/g;

/** What is wrong with a folder of Terraform files, as hcl2json parsed it. */
export function referenceProblems(configuration) {
  const declared = Object.entries(DECLARED_BY).flatMap(([kind, namesIn]) =>
    configuration[kind] ? namesIn(configuration[kind]) : [],
  );
  // A variable that only its own validation mentions is still unused.
  const { variable, ...rest } = configuration;
  const used = referencesIn(rest);
  const mentioned = new Set([...used, ...referencesIn(variable)]);
  const existsToBeUsed = (name) => /^(var|local|data)\./.test(name);
  return [
    ...[...mentioned].filter((name) => !declared.includes(name)).map((name) => `${name} is not declared`),
    ...declared.filter((name) => existsToBeUsed(name) && !used.includes(name)).map((name) => `${name} is not used`),
  ];
}

function typesAndNames(body) {
  return Object.entries(body).flatMap(([type, names]) => Object.keys(names).map((name) => `${type}.${name}`));
}

/** hcl2json writes every expression as a string that holds "${...}". */
function referencesIn(value) {
  if (typeof value === "string") {
    return value.includes("${") ? (value.match(REFERENCE) ?? []) : [];
  }
  return Object.values(value ?? {}).flatMap(referencesIn);
}
