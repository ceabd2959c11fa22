package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A state is what a cell says of its row.
type state int

const (
	unknownState state = iota
	inForce
	withdrawn // or not yet given; in a log, failed
	denied    // it forbids, which overrides other rows
)

// A weight is what follows from a column that says that a row is not in force.
type weight int

const (
	decisive  weight = iota // the row is skipped
	doubtful                // it is a question
	ofAccount               // it is a warning: a disabled account still has its groups
)

// A stateColumn says in words whether a row is in force.
type stateColumn struct {
	column    int
	weight    weight
	negated   bool // yes means no, as under "Revoked"
	letters   bool // it has SQL Server's G, W, D and R
	closed    bool // its words are known, so an unknown one is a question
	blankIsNo bool // as under "Granted"
	memo      map[string]state
}

var states = func() map[string]state {
	byKey := map[string]state{}
	for s, words := range map[state]string{
		inForce: `allow allowed grant granted grantwithgrantoption permit permitted active enabled approved assigned
			provisioned valid current accepted confirmed effective aktiv gültig genehmigt erlaubt zulassen actif activo
			ativo attivo actief grantwgo approve completed fulfilled validé approuvé accordé autorisé autoriser aprobado
			vigente permitir aprovado zugewiesen aktywny aktivní активен активна активный действует разрешить 有効 許可
			启用 有效 正常 允许 활성`,
		withdrawn: `revoke revoked removed deleted expired rejected inactive pending requested disabled suspended
			terminated cancelled canceled withdrawn ended lapsed locked lockedout blocked deactivated deprovisioned
			unassigned invited eligible declined refused draft awaiting pendingapproval awaitingapproval notgranted
			notassigned notactive invalid archived void voided obsolete
			inaktiv entzogen abgelaufen gesperrt gelöscht abgelehnt beantragt
			inactif révoqué expiré supprimé inactivo revocado caducado inativo revogado revocato ingetrokken
			désactivé retiré suspendu rejeté enattente bloqueado suspendido rechazado pendiente expirado eliminado baja
			scaduto disattivato sospeso inattivo inactief verlopen deaktiviert ausstehend widerrufen nieaktywny отозван
			отозвана неактивен заблокирован отключен истек удален 無効 停止 削除 失効 禁用 停用 失效 已过期 已撤销 비활성`,
		denied: `deny denied disallow disallowed forbid forbidden prohibit prohibited
			verweigern verweigert refusé denegar refuser denegado negar nega weigeren запретить 拒否 拒绝`,
	} {
		for word := range strings.FieldsSeq(words) {
			byKey[key(word)] = s
		}
	}
	return byKey
}()

var (
	stateLetters = map[string]state{"G": inForce, "W": inForce, "D": denied, "R": withdrawn}

	failure = regexp.MustCompile(`fail|\b(den[yi]|error|reject|refus|block|forbid|unauthori|unsuccess|abort|` +
		`interrupt|time ?d? ?out|not (ok|allowed|authori|permitted)|fehl|verweig|echec)|^[45]\d\d$`)
	success = regexp.MustCompile(`^(audit )?(succe|ok\b|pass|complete|done|erfolg)|^[23]\d\d$`)
)

func isStateWord(cell string) bool { return states[key(cell)] != unknownState }

func isSwitch(cell string) bool {
	return strings.EqualFold(cell, "on") || strings.EqualFold(cell, "off")
}

// isEffect reports whether a column holds only words such as Allow and Deny.
// "Grant" alone could be an action.
func (in *input) isEffect(c int) bool {
	isSure := func(cell string) bool { return states[key(cell)] == denied || strings.HasPrefix(key(cell), "allow") }
	return in.only(c, isStateWord) && in.some(c, isSure)
}

// isStanding reports whether a column such as "Membership" says how a grant
// stands, as "accepted" and "invited" do, and not what is granted.
func (in *input) isStanding(c int) bool {
	return in.heads(c, standingHeader) && in.only(c, isStateWord) && !in.some(c, isLevel)
}

// isYesOrNo reports whether a column such as "Access" holds only marks that
// could not be names, as 1, x and t could.
func (in *input) isYesOrNo(c int) bool {
	return in.only(c, func(cell string) bool {
		return in.isMark(cell) && !isNumber(cell) && (len(cell) > 1 || cell == "Y" || cell == "N")
	})
}

// stateOf reads a cell that is not empty.
func (v *validity) stateOf(s *stateColumn, cell string) state {
	ofMark := func(yes bool) state { return map[bool]state{true: inForce, false: withdrawn}[yes] }
	if yes, ok := v.givenMark(cell); ok {
		return ofMark(yes)
	}
	yes, isMark := v.mark(cell)
	switch word := states[key(cell)]; {
	case s.letters && stateLetters[cell] != unknownState:
		return stateLetters[cell]
	case v.isLog:
		return v.outcomeOf(s, cell)
	case v.namesRevoker(s.column):
		return ofMark(isNothing(cell))
	case isSwitch(cell) && v.heads(s.column, settingHeader):
		return ofMark(strings.EqualFold(cell, "on"))
	case word != unknownState:
		return word
	case isMark && s.negated && yes && v.heads(s.column, denialHeader):
		return denied
	case isMark:
		return ofMark(yes != s.negated)
	}
	return unknownState
}

// outcomeOf reads whether an event succeeded.
func (v *validity) outcomeOf(s *stateColumn, cell string) state {
	yes, isMark := v.mark(cell)
	switch text := spaced(cell); {
	case success.MatchString(text), isNothing(cell):
		return inForce
	case failure.MatchString(text):
		return withdrawn
	case v.heads(s.column, returnCodeHeader) && isNumber(cell) && cell != "0":
		return withdrawn
	case cell == "0" && !s.negated && !v.heads(s.column, successHeader): // a return code
		return inForce
	case isMark && yes != s.negated, states[key(cell)] == inForce:
		return inForce
	case isMark, s.negated, states[key(cell)] != unknownState:
		return withdrawn
	}
	return unknownState
}

// findStates takes the columns that say whether a row is in force.
func (v *validity) findStates() error {
	held, err := v.optional(heldPurpose, validityPart, func(c int) bool {
		return !v.isLog && !v.wide && v.mostly(c, v.isMark)
	})
	if err != nil {
		return err
	}
	if held >= 0 {
		s := v.addState(held, decisive)
		s.closed = true
		s.blankIsNo = !s.negated && !v.isLog
	}
	if v.HeldColumn != "" {
		return nil
	}
	for _, c := range v.free() {
		w, ok := v.weigh(c)
		if !ok {
			continue
		}
		v.addState(c, w)
		if err := v.checkCodes(c); err != nil {
			return err
		}
	}
	return nil
}

// checkCodes asks about a column that is headed like a state and has no known
// word, unless it could describe the subject.
func (v *validity) checkCodes(c int) error {
	if !v.isFree(c) || v.isLog || v.wide || !v.heads(c, stateHeader) || v.determines(-1, c) {
		return nil
	}
	// "A" and "I" are codes for a state, but "TX" and "Part-time" are about a person.
	isCode := func(cell string) bool { return len(cell) == 1 }
	if v.determines(v.subjectColumn, c) && (!v.only(c, isCode) || v.heads(c, personHeader) || v.isShownBySubject(c)) {
		return nil
	}
	other := slices.IndexFunc(v.sample, func(row table.Row) bool { return row.Cell(c) != v.sample[0].Cell(c) })
	return v.fail(v.sample[other].Line, c, "HeldColumn",
		"%s here and %s on line %d may say whether a row is in force: "+
			"set Options.HeldColumn to this column and add its words to Options.Yes and Options.No, "+
			"or set it to None to keep every row",
		quote(v.sample[other].Cell(c)), quote(v.sample[0].Cell(c)), v.sample[0].Line)
}

func (v *validity) addState(c int, w weight) *stateColumn {
	s := &stateColumn{column: c, weight: w, negated: v.isNegated(c), memo: map[string]state{}}
	s.letters = v.some(c, func(cell string) bool { return cell == "G" }) &&
		v.only(c, func(cell string) bool { return stateLetters[cell] != unknownState })
	// A column with no known word, such as the "State" of an address, stays free.
	if v.some(c, func(cell string) bool { return cell != "" && v.stateOf(s, cell) != unknownState }) {
		v.parts[c] = validityPart
		// Beside "Allow", any other word is likely to be its opposite.
		allows := v.some(c, func(cell string) bool { return key(cell) == "allow" })
		isState := v.heads(c, stateHeader) || allows && w == doubtful
		s.closed = !v.isLog && w != ofAccount && isState && !v.isShownBySubject(c) ||
			v.isLog && v.some(c, func(cell string) bool { return success.MatchString(spaced(cell)) })
	}
	v.states = append(v.states, s)
	return s
}

// weigh reports whether a column looks like a state, and how much it counts.
func (v *validity) weigh(c int) (weight, bool) {
	header := v.header.Cell(c)
	if v.isLog {
		return doubtful, v.heads(c, outcomeHeader) && !v.showsDates(c) ||
			!isKnown(header) && v.some(c, failureWords.has)
	}
	isFlag := v.only(c, v.isMark)
	ofPerson := v.heads(c, personHeader) || v.heads(c, accountFlagHeader) && !statusWords.has(header)
	switch {
	case v.heads(c, passwordHeader), v.heads(c, reviewHeader) && !statusWords.has(header):
		return 0, false
	case v.wide && isFlag && !statusWords.has(header) && key(header) != "enabled":
		return 0, false // it is a permission
	case !v.wide && v.isStanding(c) && !v.isEffect(c):
		return doubtful, true
	case permissionWords.has(header) || scopeWords.has(header):
		return decisive, v.isEffect(c) || v.isYesOrNo(c) && !v.wide
	case !v.looksLikeState(c):
		return 0, false
	case v.wide || ofPerson && v.determines(v.subjectColumn, c):
		return ofAccount, true
	case !ofPerson && (isFlag && v.heads(c, negatedHeader) || v.heads(c, stateHeader) && v.heads(c, assignmentHeader)):
		return decisive, true
	case !ofPerson && v.revokesGrants(c):
		return decisive, true
	}
	return doubtful, true
}

func (v *validity) looksLikeState(c int) bool {
	switch {
	case v.heads(c, stateHeader), !v.wide && v.heads(c, settingHeader) && (v.isYesOrNo(c) || v.only(c, isSwitch)):
		return true
	case v.namesRevoker(c):
		return !slices.ContainsFunc(v.bounds, func(b *bound) bool { return b.side == dayOfRevocation })
	case v.only(c, v.isMark) && (v.isNegated(c) || v.heads(c, accountFlagHeader)):
		return true
	}
	return !v.wide && v.some(c, isStateWord) && (!v.isHarmless(c) || v.heads(c, kindHeader))
}

// isNegated reports whether a yes in a column would end its row, as under "Revoked" or "Is void".
func (v *validity) isNegated(c int) bool {
	return v.heads(c, negatedHeader) || states[key(strings.TrimPrefix(spaced(v.header.Cell(c)), "is "))] == withdrawn
}

// revokesGrants reports whether a "Status" is shown to be of each grant. Its only
// word against one is like "Revoked", a user has rows of both kinds, and no grant
// has, as it would in a log.
func (v *validity) revokesGrants(c int) bool {
	isPlain := func(cell string) bool { return states[key(cell)] == inForce || revocations.has(cell) }
	object := slices.Index(v.parts, objectPart)
	pair := func(row *table.Row) string { return row.Cell(v.subjectColumn) + "\n" + row.Cell(object) }
	return v.heads(c, stateHeader) && key(v.header.Cell(c)) != "decision" && v.only(c, isPlain) &&
		v.some(c, revocations.has) && !v.determines(v.subjectColumn, c) && v.follows(c, pair)
}

var revocations = newVocabulary(`revoked removed withdrawn deprovisioned unassigned entzogen widerrufen révoqué
	retiré revocado revogado revocato ingetrokken отозван отозвана 已撤销`)

// namesRevoker reports whether a column is like "Removed by", and so is empty in the rows that hold.
func (v *validity) namesRevoker(c int) bool {
	return !v.wide && !v.isLog && v.heads(c, revocationHeader) && v.heads(c, byHeader)
}

// state returns what a column says of a row.
func (v *validity) state(s *stateColumn, row *table.Row) state {
	cell := row.Cell(s.column)
	if cell == "" {
		if s.blankIsNo {
			return withdrawn
		}
		return inForce
	}
	found, ok := s.memo[cell]
	if !ok {
		found = v.stateOf(s, cell)
		remember(s.memo, cell, found)
	}
	return found
}

// checkStates returns the state of a row by its columns of words.
func (v *validity) checkStates(row *table.Row) (state, error) {
	for _, s := range v.states {
		found, cell := v.state(s, row), row.Cell(s.column)
		switch {
		case found == inForce, found == unknownState && !s.closed:
		case found == unknownState && s.weight == decisive:
			return 0, v.notAMark(row, s.column)
		case s.weight == ofAccount:
			v.warnOnce(row.Line, "HeldColumn",
				"column %s says %s, but that seems to be about the account, so its grants count",
				quote(v.label(s.column)), quote(cell))
		case v.isLog && s.weight == decisive:
			v.skip(row.Line, "HeldColumn", "an event that failed")
			return withdrawn, nil
		case found == denied, s.weight == decisive:
			v.skip(row.Line, "HeldColumn", "a row that is marked as not in force")
			return found, nil
		case !v.isLog && v.word(changeWords, s.column).stem == "change":
			return 0, v.fail(row.Line, s.column, "HeldColumn", "%s may undo an earlier row of a log, or mean that "+
				"this one is not in force: read a log with load.History, "+
				"or set Options.HeldColumn to this column to skip such rows", quote(cell))
		default:
			return 0, v.fail(row.Line, s.column, "HeldColumn", "%s may mean that %s: "+
				"set Options.HeldColumn to this column to skip such rows, or to None to keep them",
				quote(cell), v.doubt())
		}
	}
	return inForce, nil
}

func (v *validity) doubt() string {
	switch {
	case !v.isLog:
		return "the row is not in force"
	case v.kind == ofChanges:
		return "the change was not made"
	}
	return "the permission was not used"
}
