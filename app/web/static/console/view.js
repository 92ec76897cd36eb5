// The view library, and a value that components can watch.
import { useEffect, useState } from "../vendor/htm/standalone.module.js";

export * from "../vendor/htm/standalone.module.js";

export function shared(value) {
  const watchers = new Set();
  return {
    get: () => value,
    set(next) {
      value = next;
      watchers.forEach((watcher) => watcher(next));
    },
    use() {
      const [, setSeen] = useState(value);
      useEffect(() => {
        watchers.add(setSeen);
        setSeen(value);
        return () => watchers.delete(setSeen);
      }, []);
      return value;
    },
  };
}
