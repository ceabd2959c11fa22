package load

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// spaced returns the words of a text in lower case, with one space between
// them, so that "PermState", "PERM_STATE" and "Perm. state" are one.
func spaced(text string) string {
	if len(text) > longestHeader {
		return ""
	}
	var b strings.Builder
	letters := []rune(norm.NFKD.String(text))
	for i, r := range letters {
		switch {
		case unicode.Is(unicode.Mn, r):
			continue
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			r = ' '
		case i > 0 && beginsWord(letters, i):
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

// beginsWord finds the joints of "userID2" and "ADGroup".
func beginsWord(letters []rune, i int) bool {
	before, r := letters[i-1], letters[i]
	lowerFollows := i+1 < len(letters) && unicode.IsLower(letters[i+1])
	return unicode.IsDigit(before) != unicode.IsDigit(r) ||
		unicode.IsUpper(r) && (unicode.IsLower(before) || lowerFollows)
}

// heads reports whether the words of a column's header match a pattern.
func (in *input) heads(column int, pattern *regexp.Regexp) bool {
	return pattern.MatchString(spaced(in.header.Cell(column)))
}

// Headers that no vocabulary could list are known by a word in them. These
// patterns match what spaced returns, which has no accents. Go's \b knows only
// ASCII, so words in other scripts stand outside it.
var (
	useHeader = regexp.MustCompile(`\b(last|latest|letzte\w*|dernier\w*|ultim\w*) ?(\w+ )?` +
		`(use|usage|access|activ|seen|exec|run|auth|log ?[io]n|sign ?in|nutzung|zugriff|anmeldung|utilisation|` +
		`connexion|acces|uso)`)
	loginHeader      = regexp.MustCompile(`log ?[io]n|sign ?in|anmeldung|connexion`)
	countHeader      = regexp.MustCompile(`\b(count|times|hits|anzahl|(number|no|num) of)\b`)
	grantHeader      = regexp.MustCompile(`\b(grant|assign|creat|added|since|joined|provision)`)
	pastEventHeader  = regexp.MustCompile(`\b(last|modif|updat|chang|approv|request|sync|export|import|time ?stamp)`)
	revocationHeader = regexp.MustCompile(`\b(is)?(revo[kcg]|delet(ed|ion)|remov(ed|al)|withdrawn|unassigned|` +
		`deprovision|deactivat|dropped|cancell?ed|entzogen|entzug|geloscht|ingetrokken)`)
	endHeader = regexp.MustCompile(`expir|ablauf|befrist|ende? ?dat|eind ?dat|slut ?dat|vervaldat|caduc|echeance|` +
		`\b(until|till|thru|through|ends?|ending|ended|ende|fin|fim|fine|bis|hasta|scadenza|vencimiento|` +
		`validade|` + //nolint:misspell // Portuguese
		`termino|udløb\w*|utløp\w*|utgar|wygasa|lapses?|sunset|cut ?off|baja|stop|jusqu|` +
		`geldig tot|wazne do|platnost do|gyldig til)\b|` +
		`\b(valid|effective|date|active) to\b|\bto date\b|\blast day\b|окончан|истека|ует до|期限|終了|到期|失效|结束|만료|종료`)

	startHeader = regexp.MustCompile(`\b(start|starts|begin|begins|debut|beginn|inicio|desde|inizio|effdt|effective|` +
		`as of|activation|geldig vanaf|wazne od|giltig fran)\b|\b(valid|active|date) from\b|` +
		`(beginn?|start|ingangs)datum|начала|開始|开始|生效`)
	effectiveHeader = regexp.MustCompile(`valid|effective|effdt|\bas of\b|gultig|begda|endda|\bdat$`)
	snapshotHeader  = regexp.MustCompile(`\b(snapshot|extract|stichtag)|^(report|reporting|export|load) date$`)
	termHeader      = regexp.MustCompile(`^((fiscal|calendar|reporting|snapshot) )?` +
		`(year|fy|month|period|jahr|monat|annee|ano|anno|jaar)$`)
	leavingHeader = regexp.MustCompile(`termina|leav|austritt`)
	currentHeader = regexp.MustCompile(`^(is )?(current|latest)( (flag|row|record|ind|indicator))?$`)

	stateHeader = regexp.MustCompile(`(state|status)( (desc|description|code|name))?$|^(effect|decision|statut|` +
		`etat|estado|stato|situacao|zustand|stav|durum|access control type|статус|состояние|状态|状態|ステータス|상태|` +
		`(is )?(active|valid|live|current|in force|aktiv|gultig|actif|activo|attivo|ativo|actief))$`)
	assignmentHeader = regexp.MustCompile(`\b(assign|grant|member|access|entitle|perm|privil|role)`)
	standingHeader   = regexp.MustCompile(`^(membership|access|licen[cs]e|grant)$`)
	settingHeader    = regexp.MustCompile(`^(value|setting|wert|valeur)$`)
	denialHeader     = regexp.MustCompile(`^(is )?den(y|ied)$`)
	negatedHeader    = regexp.MustCompile(`\b(deny|denied|revoked|deleted|removed|expired|disabled|inactive|locked|` +
		`suspended|blocked|terminated|failed|excluded|error|geloscht|entzogen|gesperrt|supprime|eliminado)\b|` +
		`^(revoke|exclude)( flag)?$`)
	accountFlagHeader = regexp.MustCompile(`\b(enabled|disabled|active|locked|suspended|blocked|terminated|gesperrt)\b`)
	flagHeader        = regexp.MustCompile(`^is |\bflag\b`)
	successHeader     = regexp.MustCompile(`succe|allowed|granted|authori[sz]ed|\bok\b`)
	returnCodeHeader  = regexp.MustCompile(`^((return|result|exit) ?code|rc)$`)
	outcomeHeader     = regexp.MustCompile(`\b(result|outcome|status|decision|effect|ergebnis|resultat|resultado)\b|` +
		`^(is |was )?(succe\w+|allowed|granted|authori[sz]ed|failed|denied)$|^error( (code|message))?$|` +
		returnCodeHeader.String())

	// A password's or a review's dates and states do not end a grant.
	passwordHeader = regexp.MustCompile(`passw|pwd|kennwort|\b(mfa|marital|sync)\b`)
	reviewHeader   = regexp.MustCompile(`review|certif|attest|\b(next|due)\b`)
	remarkHeader   = regexp.MustCompile(`\b(comment|notes?\b|remark|bemerkung|kommentar)`)
	byHeader       = regexp.MustCompile(`\b(by|reason)$`)

	harmlessHeader = regexp.MustCompile(`\b(by|via|reason|justification|ticket|comments?|notes?|remarks?|` +
		`description|desc|grantor|approver|requester|reviewer|grantable|hierarchy|inherit\w*|propagation|manager|` +
		`department|title|phone|mobile|risk|privileged|sensitive|mfa|` +
		`(admin|grant|delegate) option|default role|common|` +
		`(first|last|middle|full|display) name|assignment (type|mode|source|method)|` +
		`(request|case|assignment|grant|record|row|event|session) (id|no|number))\b|` +
		`^(user|employee|worker|account) (type|class|category)$|^request$|passw|pwd|\blast \w+`)
	levelHeader = regexp.MustCompile(`\b(role|level|access|rights?|perm|priv|action|mode)`)

	kindHeader        = regexp.MustCompile(`\b(type|class|kind|category)|^granted to$`)
	notOfMemberHeader = regexp.MustCompile(`\b(assign|entitle|perm|access|grant type|source|resource|scope)`)
	memberHeader      = regexp.MustCompile(`^(member|grantee|principal|trustee|mitglied)`)

	// ordinal is what makes "Role 2" or "Primary group" one of several such columns.
	ordinal = regexp.MustCompile(` \d+$|^(primary|secondary|tertiary|main|additional|other|extra|further|` +
		`supplementary|direct|indirect|nested|inherited|transitive|second|third|\d (st|nd|rd|th)) `)
	// actionAffix is what a column adds to an action, as in "Can edit", "Select_priv" and "SELECTAUTH".
	actionAffix = regexp.MustCompile(`^(can|may|allow|is|has|permissions?) | (priv|privilege|right|allowed)$|auth$`)

	// otherParty makes "Manager login" or "Former role" something other than the user or the permission.
	otherParty = regexp.MustCompile(`\b(manag|mgr|supervis|owner|approv|review|request|grantor|actor|initiat|creat|` +
		`modif|updat|chang|by\b|last|old|new|former|previous|parent|default|job|pay|cost|employee|no\b|num|total|` +
		`is\b|has\b|of\b)`)

	holderHeader = regexp.MustCompile(`^(delegate|trustee|shared with|granted to) (user|e ?mail|address|upn|login)`)
	nameHeader   = regexp.MustCompile(`^(given|family|first|last|middle|preferred|nick)( ?name)?$|^sn$`)
	domainHeader = regexp.MustCompile(`^((user|account|ad) )?(domain|domane|domaine)( name)?$`)

	// personHeader is about an account or its owner, and so not about one grant.
	personHeader = regexp.MustCompile(`\b(account|user|employ|worker|person|identity|hr\b|contract|hire|termina|leav|` +
		`birth|probation|passw|pwd|locked|lockout|austritt|eintritt|assignee)`)
)
