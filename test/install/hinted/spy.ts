/** The same bindings, which log the name and the location hint of each object that is asked for. */
export function spied(env, caller) {
  const spy = (binding) => ({
    getByName(name, options) {
      console.log(JSON.stringify({ caller, name, hint: options?.locationHint ?? null }));
      return env[binding].getByName(name, options);
    },
  });
  return { ...env, SITES: spy("SITES"), COORDINATORS: spy("COORDINATORS") };
}

export function spiedObject(Real, caller) {
  return class extends Real {
    constructor(state, env) {
      super(state, spied(env, caller));
    }
  };
}
