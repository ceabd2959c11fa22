// The search over people, roles and permissions.

const searched = once(() =>
  [
    ...users.map((name, user) => ({kind: "person", key: user, name})),
    ...largestFirst.map(role => ({kind: "role", key: role, name: role.name, more: fold(roleText(role))})),
    ...permissions.map((name, permission) => ({kind: "permission", key: permission, name})),
  ].map(entry => Object.assign(entry, {folded: fold(entry.name)})),
);

// The ways to match, the best first.
const [AS_TYPED, EXACT, BEGINNING, WORD, PART, ALL_WORDS, DETAIL] = Array(7).keys();

function matchOf({name, folded, more}, typed, query, words) {
  if (folded === query || label(name) === typed) return name === typed ? AS_TYPED : EXACT;
  const at = folded.indexOf(query);
  if (at === 0) return BEGINNING;
  if (at > 0) return /[\p{L}\p{N}]/u.test(folded[at - 1]) ? PART : WORD;
  if (words.every(word => folded.includes(word))) return ALL_WORDS;
  return more?.includes(query) ? DETAIL : null;
}

function find(typed) {
  const query = fold(typed);
  const words = query.split(/\s+/);
  const found = [];
  for (const entry of searched()) {
    let match = matchOf(entry, typed, query, words);
    const isNewName = entry.kind === "role" && fold(decisionOn(entry.key).name).includes(query);
    if (match === null && isNewName) match = DETAIL;
    if (match !== null) found.push({...entry, match});
  }
  return found.sort((a, b) => a.match - b.match || a.name.length - b.name.length);
}

const FOUND = {
  person: {show: userLink, size: userSize, related: user => allRolesOf(user)},
  role: {show: roleLink, size: roleSize, related: () => []},
  permission: {show: permissionLink, size: permissionSize, related: ownersOf},
};

function searchView(typed) {
  const found = find(typed);
  if (!found.length)
    return section(`Nothing matches “${typed}”`, note("The search covers people, permissions and roles."));
  const counts = Object.keys(FOUND).map(kind => {
    const n = found.filter(entry => entry.kind === kind).length;
    return n > 0 && count(n, kind);
  });
  function about({kind, key, match}) {
    const related = match <= EXACT ? FOUND[kind].related(key) : [];
    return [
      match <= EXACT && [tag("exact match", "good"), " "],
      aside(FOUND[kind].size(key)),
      match === DETAIL && aside("; found by its rule, ID, labels or new name"),
      related.length > 0 && few(ROLES, related),
    ];
  }
  return section(
    `Found for “${typed}”`,
    h(
      "p.note",
      {role: "status"},
      joined(counts, ", "),
      agree(found.length, ". Enter opens it.", ". Enter opens the first."),
    ),
    table({
      noun: "result",
      items: found,
      first: LONG_LIST,
      columns: ["Name.who", "Kind.untitled.how", "About.wide.untitled"],
      cells: entry => [FOUND[entry.kind].show(entry.key), tag(entry.kind, "info"), about(entry)],
    }),
  );
}
