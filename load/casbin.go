package load

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	intsets "example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Casbin reads the model and the policy file of a Casbin enforcer. The UPA has
// what Enforce allows, and the roles are TopDown.Current. o may be nil.
//
// The model must be plain RBAC, or the one that export.Casbin writes: roles
// without domains, a matcher such as g(r.sub, p.sub) && r.obj == p.obj && r.act ==
// p.act, and the effect allow, or allow unless denied. Any other is refused. The
// fields other than the subject name a permission, as in "data1:read".
//
// Casbin does not tell users from roles, so a subject that has members is a role,
// and any other a user. Like Casbin, it follows ten links and takes names exactly
// as they are.
//
// Of the Options, it uses Encoding, the limits and Notify. The error is an [*Error].
func Casbin(model, policy io.Reader, o *Options) (*Snapshot, error) {
	m, err := readCasbinModel(model, o)
	if err != nil {
		return nil, err
	}
	in, file, err := openDump(policy, o, "a Casbin policy")
	if err != nil {
		return nil, err
	}
	text, err := file.Bytes()
	if err != nil {
		return nil, in.located(err)
	}
	d := &casbinDump{systemGraph: systemGraph{in: in}, model: m}
	d.subjects = map[string]int32{}
	d.objects = map[string]int32{}
	d.denials = map[int32][]int32{}
	number := 0
	for line := range strings.Lines(strings.TrimPrefix(string(text), "\uFEFF")) {
		number++
		if err := d.rule(number, strings.TrimSpace(line)); err != nil {
			return nil, err
		}
	}
	return d.finish()
}

// casbinLinks is how many links the enforcer follows from a user.
const casbinLinks = 10

type casbinDump struct {
	systemGraph
	model    *casbinModel
	subjects map[string]int32
	objects  map[string]int32  // by their fields, each followed by a line break
	denials  map[int32][]int32 // by subject
	tooDeep  []string          // users with a role beyond casbinLinks
}

func (d *casbinDump) rule(line int, text string) error {
	if text == "" || text[0] == '#' {
		return nil
	}
	if int64(len(text)) > d.in.MaxLineBytes {
		return d.in.pastLimit(line, "MaxLineBytes", "a line has more than %d bytes", d.in.MaxLineBytes)
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace = true
	fields, err := reader.Read()
	if err != nil {
		return d.in.fail(line, wholeLine, "", "the rule %s has a stray quote", quote(text))
	}
	if err := d.spend(len(fields)); err != nil {
		return err
	}
	kind, fields := fields[0], fields[1:]
	if slices.ContainsFunc(fields, func(field string) bool { return strings.TrimSpace(field) != field }) &&
		!strings.Contains(text, `"`) {
		d.in.warnOnce(line, "", "a space before a comma is part of the name, as it is for Casbin")
	}
	switch {
	case kind == "g" && len(fields) == 2:
		member := d.subject(line, fields[0])
		role := d.subject(line, fields[1])
		d.link(member, role, false)
		if !d.model.prefixed && member != role {
			d.nodes[role].kind = roleNode
		}
		return nil
	case kind == "p" && len(fields) == d.model.fields:
		d.permit(line, fields)
		return nil
	}
	return d.in.fail(line, wholeLine, "", "the rule %s is neither p with the model's %d fields nor g with 2",
		quote(text), d.model.fields)
}

func (d *casbinDump) permit(line int, fields []string) {
	var parts []string
	for _, place := range d.model.parts {
		parts = append(parts, fields[place])
	}
	key := strings.Join(parts, "\n")
	p, seen := d.objects[key]
	if !seen {
		p = d.add(systemNode{kind: permissionNode, name: strings.Join(parts, ":"), line: line})
		d.objects[key] = p
	}
	subject := d.subject(line, fields[d.model.subject])
	switch {
	case d.model.effect < 0 || fields[d.model.effect] == "allow":
		d.link(subject, p, false)
	case d.model.denies && fields[d.model.effect] == "deny":
		d.denials[subject] = append(d.denials[subject], p)
	default:
		d.in.skip(line, "", "a rule whose effect "+quote(fields[d.model.effect])+" decides nothing under the model")
	}
}

// casbinUnescape undoes what export.Casbin does to the names of roles.
var casbinUnescape = strings.NewReplacer("%2C", ",", "%25", "%")

func (d *casbinDump) subject(line int, name string) int32 {
	if n, seen := d.subjects[name]; seen {
		return n
	}
	node := systemNode{kind: userNode, name: name, line: line}
	if d.model.prefixed {
		switch prefix, rest, _ := strings.Cut(name, ":"); {
		case prefix == "user" && prefix != name:
			node.name = rest
		case prefix == "role":
			node.kind = roleNode
			node.name = casbinUnescape.Replace(rest)
		default:
			node.kind = passiveNode
		}
	}
	d.subjects[name] = d.add(node)
	return d.subjects[name]
}

// allowed returns the permissions for which the enforcer says yes to a user.
func (d *casbinDump) allowed(user int32, seen *intsets.Marks) ([]int32, error) {
	var given, denied []int32
	seen.Clear()
	seen.Add(user)
	level := []int32{user}
	steps := 0
	for links := 0; links <= casbinLinks; links++ {
		var next []int32
		for _, subject := range level {
			denied = append(denied, d.denials[subject]...)
			steps += len(d.nodes[subject].holds) + len(d.denials[subject])
			for _, held := range d.nodes[subject].holds {
				if d.nodes[held].kind == permissionNode {
					given = append(given, held)
				} else if seen.Add(held) {
					next = append(next, held)
				}
			}
		}
		level = next
	}
	if len(level) > 0 {
		d.tooDeep = append(d.tooDeep, d.nodes[user].name)
	}
	return intsets.Minus(nil, intsets.Of(given), intsets.Of(denied)), d.spend(steps)
}

func (d *casbinDump) finish() (*Snapshot, error) {
	if err := d.checkNames(); err != nil {
		return nil, err
	}
	seen := intsets.NewMarks(len(d.nodes))
	upa, err := d.matrixOf(func(user int32) ([]int32, error) { return d.allowed(user, seen) })
	if err != nil {
		return nil, err
	}
	if !d.model.prefixed {
		d.in.guess("", "a subject that has members is read as a role, and any other as a user")
	}
	d.in.warnOf(d.tooDeep, "user", "roles that are more than ten links away give nothing, as in Casbin")
	roles, err := d.roles()
	if err != nil {
		return nil, err
	}
	d.addDenied(roles)
	current, err := d.in.exactConfig(roles, upa)
	if err != nil {
		return nil, err
	}
	return &Snapshot{UPA: upa, TopDown: &miner.TopDown{Current: current}}, nil
}

// addDenied reads the members of the twins that export.Casbin writes for roles.
func (d *casbinDump) addDenied(roles []miner.Role) {
	denied := map[string][]int32{}
	for n, node := range d.nodes {
		for _, held := range node.holds {
			name, isTwin := strings.CutPrefix(d.nodes[held].name, "denied:")
			if isTwin && node.kind == userNode && d.nodes[held].kind == passiveNode {
				name = casbinUnescape.Replace(name)
				denied[name] = append(denied[name], int32(n))
			}
		}
	}
	for r := range roles {
		roles[r].Denied = d.names(denied[roles[r].Name])
	}
}
