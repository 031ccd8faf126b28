/* On every action of its store, Dash asks every component in the page whether it has changed. A pane passes
   the question on only if something inside it has. See widgets/pane.py. */
(() => {
  /** Where react-redux keeps its context, so that several copies of it can share one. */
  const reduxContext = () =>
    /** @type {any} */ (globalThis)[Symbol.for("react-redux-context")].get(React.createContext);

  /** @type {WeakMap<Cells, string[]>} */
  const known = new WeakMap();

  /** The paths that wait for a callback, once for each. Every pane asks this of the same state. @param {Cells} loading */
  function awaitedPaths(loading) {
    const paths = known.get(loading) ?? Object.keys(loading).flatMap((key) => loading[key].map(() => key));
    known.set(loading, paths);
    return paths;
  }

  /** @param {Cells} outer The store and its subscription. @param {Path} path */
  function gated(outer, path) {
    /** @type {Set<() => void>} */
    const listeners = new Set();
    const prefix = `${JSON.stringify(path).slice(0, -1)},`;
    /** @param {Cells} state */
    const content = ({ layout }) => path.reduce((node, key) => node?.[key], layout);
    /** @param {Cells} state */
    const awaited = ({ loading }) => `${awaitedPaths(loading).filter((key) => key.startsWith(prefix))}`;
    let before = outer.store.getState();

    function relay() {
      const [old, now] = [before, outer.store.getState()];
      before = now;
      awaitedPaths(now.loading); // at once, as Dash adds to those lists in place
      const isReset = old.layout === now.layout && old.layoutHashes !== now.layoutHashes;
      const hasChanged = old.layout !== now.layout && content(old) !== content(now);
      const waitsAnew = old.loading !== now.loading && awaited(now) !== awaited(old);
      if (isReset || hasChanged || waitsAnew) for (const listener of [...listeners]) listener();
    }

    /** @param {() => void} listener */
    function addNestedSub(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    }

    return { relay, context: { ...outer, subscription: { ...outer.subscription, addNestedSub } } };
  }

  /** @param {{ onSeen: () => void }} props */
  function Placeholder({ onSeen }) {
    const element = React.useRef();
    React.useEffect(() => {
      const observer = new ResizeObserver(() => element.current?.clientWidth && onSeen());
      observer.observe(element.current);
      return () => observer.disconnect();
    }, []);
    return React.createElement("div", { ref: element, className: "deferred" });
  }

  /** @param {{ children: unknown, deferred: boolean }} props */
  lab.Pane = ({ children, deferred }) => {
    const outer = React.useContext(reduxContext());
    const { componentPath } = dash_component_api.useDashContext();
    const { relay, context } = React.useMemo(() => gated(outer, componentPath), [outer, componentPath]);
    const [isDrawn, setDrawn] = React.useState(!deferred);
    React.useLayoutEffect(() => outer.subscription.addNestedSub(relay), [relay]);
    if (!isDrawn) return React.createElement(Placeholder, { onSeen: () => setDrawn(true) });
    // Dash would draw a late child as it first was, and not as it now is.
    const current = deferred ? React.cloneElement(children, { _newRender: 0 }) : children;
    return React.createElement(reduxContext().Provider, { value: context }, current);
  };
})();
