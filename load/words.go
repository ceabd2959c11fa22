package load

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// longestHeader is in bytes. More is prose, and slow to normalise.
const longestHeader = 200

// key reduces a header to its letters and digits, in lower case and without
// accents, so that "User ID", "user_id" and "userId" are one.
func key(header string) string {
	if len(header) > longestHeader {
		return header
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(header))
}

// A word is what a header is known as.
type word struct {
	tier   int    // a column of a lower tier is preferred
	order  int    // and within a tier, of a lower order
	stem   string // "group" for "Group name" and "Group ID"
	plural bool
}

// The tiers that the readers tell apart.
const (
	sureTier     = 0 // of any vocabulary: the header needs no support from the cells
	roleTier     = 1 // of permissionWords: later ones are only pieces of a permission
	resourceTier = 3 // of permissionWords: from here on, a header says what a permission is of
	addressTier  = 2 // of userWords: from here on, a header could mean other things too
	labelTier    = 3 // of userWords: the header could be that of anything's name
)

// A vocabulary maps the keys of headers to words.
type vocabulary map[string]word

// newVocabulary takes the stems of each tier. A stem that ends in + also has
// forms such as "user name" and "user ID", and a plural.
func newVocabulary(tiers ...string) vocabulary {
	v := vocabulary{}
	add := func(form string, w word) {
		if _, taken := v[key(form)]; !taken {
			w.order = len(v)
			v[key(form)] = w
		}
	}
	for tier, stems := range tiers {
		for stem := range strings.FieldsSeq(stems) {
			stem, inflects := strings.CutSuffix(stem, "+")
			stem, plural := strings.CutSuffix(stem, "*")
			add(stem, word{tier: tier, stem: stem, plural: plural})
			if !inflects {
				continue
			}
			for suffix := range strings.FieldsSeq(suffixes) {
				// People share names, so "Employee name" is a last resort.
				if !strings.HasSuffix(suffix, "name") || !strings.Contains(" "+people+" ", " "+stem+"+ ") {
					add(stem+suffix, word{tier: tier, stem: stem})
				}
			}
			for _, suffix := range []string{"s", "names", "ids", "list"} {
				add(stem+suffix, word{tier: tier, stem: stem, plural: true})
			}
		}
	}
	return v
}

var remark = regexp.MustCompile(`\s*[(\[][^()\[\]]*[)\]]$`)

// near returns the word of a header that is not in the vocabulary, but would be
// without a remark, as in "Group [Required]", or else without the words that
// qualify it, as in "Assignee.Username".
func (v vocabulary) near(header string) (w word, qualified, ok bool) {
	words := strings.Fields(spaced(remark.ReplaceAllString(header, "")))
	for i := range words {
		if w, ok := v[key(strings.Join(words[i:], ""))]; ok {
			return w, i > 0, i == 0 || w.tier <= roleTier && !otherParty.MatchString(strings.Join(words[:i], " "))
		}
	}
	return word{}, false, false
}

func (v vocabulary) has(header string) bool {
	_, ok := v[key(header)]
	return ok
}

// In these lists, a * marks a plural.
const (
	suffixes = `id name login number no nr num code key identifier dn value displayname`

	people = `employee+ emp+ person+ personnel+ staff+ worker+ mitarbeiter+ personal+`

	accounts = `user+ samaccountname samaccount sam login+ logon+ uid uname bname userlogonname useraccount+
		userprincipalname upn principal+ account+ identity+ member+ membersamaccountname memberupn
		memberuserprincipalname grantee+ assignee+ subject+ actor+ usr+
		netid signinname benutzer+ benutzerkennung anmeldename nutzer+ konto utilisateur+ identifiant usuario+
		utente gebruiker gebruikersnaam användare użytkownik пользователь ユーザー+ ユーザ+ 用户+ 用户名 사용자 `
	staff     = people + ` pernr personalnummer matricule`
	addresses = `mail email emailaddress mailaddress emailid useremail usermail useremailaddress workemail
		primaryemail primarysmtpaddress memberemail employeeemail emailadresse courriel correo`
	labels = `id name displayname fullname employeename personname staffname workername distinguishedname dn cn nom
		nombre nome naam namn navn nimi`

	// Holders stand beside the owner of what was granted, who may have a likelier header.
	holders = `trustee+ delegate+ userwithaccess grantedto accessgrantedto assignedto sharedwith targetuser+
		targetaccount+ affecteduser+ `
	moreAccounts = `emplid identityreference databaseuser+ dbuser+ databaseprincipal+ serverprincipal+ sapuser+ aduser+
		adaccount+ windowsaccount+ networkid collaborator+ rowlabels zeilenbeschriftungen étiquettesdelignes
		etiquetasdefila roleuser oprid cardholder+ requestedfor beneficiary membermail userlogin+ utilizador
		usuário bruger bruker käyttäjä uživatel felhasználó kullanıcı kullanici логин сотрудник учетнаязапись
		kennung nomdutilisateur nombredeusuario nomeutente medewerker collaborateur empleado
		käyttäjätunnus användarnamn brugernavn brukernavn badgeholder 氏名 社員番号 账号 帳號 使用者 `

	rights = `permission+ entitlement+ privilege+ perm+ priv+ right+ accessright+ authorization+ authorisation+
		authority permissionset+ capability capabilities* accessitem+ accessprofile+ tcode+ transaction+
		transaktion transaktionscode
		berechtigung+ berechtigungen* recht rechte* droit+ habilitation+ autorisation+ permiso+ permissão permesso
		privilegio+ право 権限 权限 권한 permissões* permessi* autorizzazione abilitazione machtiging+ rechten*
		autorisatie+ behörighet rettighet rettighed käyttöoikeus uprawnienie uprawnienia* oprávnění jogosultság yetki
		права* разрешение zugriffsrecht zugriffsrechte* 權限 `
	groups = `group+ memberof* membership+ groupmembership+ securitygroup+ adgroup+ usergroup+ groupemail accessgroup+
		gruppe gruppen* gruppenname groupe+ grupo+ gruppo groep группа グループ 组 gruppi* groepen* grupp ryhmä grupa
		skupina csoport grup группы* 用户组 群组 그룹 mitgliedvon* membrede* miembrode* `
	roles = `role+ agrname businessrole+ assignedrole+ userrole+ roledefinition+ rolle rollen* rollenname rol ruolo
		роль ロール 角色 grantedrole+ databaserole+ dbrole+ serverrole+ approle+ applicationrole+ securityrole+
		directoryrole+ memberrole+ rolname roll rooli rola szerepkör papel ruoli* роли* 역할 `
	profiles = `profile+ policy policies* policyname responsibility responsibilities* responsibilityname grant+ access
		accès acceso acesso accesso zugriff toegang license+ licence+ profil+ perfil profilo profiel
		distributionlist+ `

	systems = `application+ app+ system+ targetsystem+ sourcesystem+ service+ anwendung applikation aplicación
		aplicação applicazione applicatie aplikacja sistema système systeem система приложение システム アプリケーション
		系统 应用 시스템 `
	resources = `resource+ repository repositoryname repo+ database+ schema+ table+ object folder+ share+ path scope+ `
	actions   = `action+ operation+ verb+ `
	levels    = `accesslevel permissionlevel accesstype accessmode actiontype zugriffsart zugriffsebene niveaudaccès
		niveldeacceso `
)

var (
	userWords       = newVocabulary(accounts, staff, addresses, labels, moreAccounts, holders)
	holderWords     = newVocabulary(holders)
	addressWords    = newVocabulary(addresses)
	permissionWords = newVocabulary(rights+groups, roles+profiles, levels+actions+`privilegetype filesystemrights`,
		resources, systems, `team+`)
	roleWords   = newVocabulary(roles+`senior+ seniorrole+ compositerole+`, `team+ profile+ `+groups, `name`)
	juniorWords = newVocabulary(`inherits* inheritsfrom* inherited inheritedrole+ inheritsrole junior+
		juniorrole+ includes* includedrole+ contains* extends* implies* impliedrole+ childagr singlerole+ subrole+
		grantedrole+ memberof*`)

	// A permission is named with the system and the resource that it is of, and
	// the level or the action that it allows.
	scopeWords  = newVocabulary(systems, resources)
	levelWords  = newVocabulary(levels)
	actionWords = newVocabulary(actions)

	rightWords = newVocabulary(rights)
	routeWords = newVocabulary(groups + roles + `team+ profile+ policy policyname responsibility`)

	// These join a name only where the rows show that they must.
	moreScopeWords = newVocabulary(`mailbox+ sharedmailbox+ calendar+ tablecatalog tableschema columnname objectname
		objectschema sobjecttype objecttype db+ catalog+ dataset+ warehouse+ bucket+ vault+ keyvault+ safe+ library
		libraryname list+ drive+ directory file+ filepath folderpath fullpath sharepath url siteurl module+ screen+
		report+ dashboard+ namespace+ cluster+ subscription+ resourcegroup+ workspace+ space+ spacekey channel+
		queue+ topic+ sourcename securable+ asset+ target postfach ordner verzeichnis modul objekt dossier carpeta
		entity item+ objectkey objname tabname tabschema workbook+ document+ door+ collection+
		resourcetype course+ board+ forum+ pipeline+ zone+ product+ portfolio+ fund+ ledger+
		apigroup+ routinename procedurename functionname viewname sequencename cartella pasta map папка ресурс フォルダ`)
	weakScopeWords = newVocabulary(`entity url module modul item index collection directory`)
	machineWords   = newVocabulary(`host+ server+ computer+ machine+ device+ workstation+`)
	unitWords      = newVocabulary(`project+ team+ site+ location+ company companycode org organization organisation
		businessunit plant+ branch+ region+ store+ legalentity operatingunit bukrs werks buchungskreis projekt
		standort gesellschaft werk filiale sociedad empresa proyecto sucursal société projet agence società azienda
		progetto filial projeto vestiging bedrijf ward+ clinic+ facility campus school+`)
	// Those of the first tier are as often filtered away as they are a part of the name.
	tenantWords = newVocabulary(`mandt mandant client+`, `tenant+ environment+ env instance+ stage realm+ sysid
		awsaccount+`)
	valueWords     = newVocabulary(`value attributevalue field fieldname low high actvt`)
	attributeWords = newVocabulary(`attribute attributename`)

	objectKinds = newVocabulary(`table view database schema warehouse function procedure
		stage sequence account role`)
	namesakeWords = newVocabulary(`department dept abteilung title jobtitle`)
	pivotWords    = newVocabulary(`rowlabels zeilenbeschriftungen étiquettesdelignes etiquetasdefila`)
	failureWords  = newVocabulary(`auditfailure failure failed fail denied accessdenied unauthorized
		forbidden blocked`)
	rowNumberWords = newVocabulary(`no nr row index`)

	countWords = newVocabulary(`count counts uses usage usagecount usecount used timesused times frequency freq hits
		accesses accesscount numberofuses numberofaccesses events eventcount executions executioncount calls
		invocations requests logins logincount anzahl häufigkeit nutzung nutzungen aufrufe zugriffe`,
		`n total number weight`)
	fromWords = newVocabulary(`validfrom fromdat fromdate effectivefrom validitystart begda gültigab gültigvon
		notbefore`,
		`from start startdate begindate effectivedate starts von`)
	untilWords = newVocabulary(`validto validuntil validthrough todat todate effectiveto effectiveuntil validityend
		endda gültigbis notafter expires expireson expiresat expiry expirydate expiration expirationdate`,
		`to until end enddate ends bis`)
	heldWords   = newVocabulary(`granted isgranted allowed allow isallowed hasaccess held assigned permitted`)
	statusWords = newVocabulary(`effect status state decision accesscontroltype assignmentstatus grantstatus active
		isactive`)

	timeWords = newVocabulary(`time timestamp datetime date when at ts day eventtime eventdate eventtimestamp
		timecreated timegenerated activitydatetime activitydate creationtime published occurredat changedat
		createdat changedon changedate dateutc timeutc datum uhrzeit zeit zeitpunkt udate utime fecha`)
	changeWords = newVocabulary(`change changetype changekind änderung`,
		`event eventtype eventname activity activitydisplayname operation operationname op action type kind eventid
		eventcode status state granted aktion vorgang`)

	// detailWords head the columns that describe a row, and are no part of it.
	detailWords = newVocabulary(`department+ dept+ division+ unit businessunit orgunit ou org organization
		organisation company title jobtitle job+ position+ function manager+ supervisor location+ site+ office city
		country region costcenter+ costcentre+ firstname lastname givenname surname description comment+ note+
		remark+ type usertype employeetype enabled disabled date time timestamp datetime eventtime when day month
		year created lastlogin lastlogon lastused hiredate grantedon grantedby owner phone no nr row index eventid
		sessionid requestid ip port pid duration abteilung standort vorname nachname kostenstelle prénom
		apellido apellidos cognome departamento département afdeling отдел 部署 部门 beschreibung bemerkung
		functie funktion fonction cargo puesto`)
	totalWords = newVocabulary(`total totals grandtotal subtotal sum count totalcount totalusers recordcount
		rowcount totalrows totalrecords numberofrecords summe gesamt
		gesamtergebnis totalgénéral totalgeneral totale totaal итого 合計 合计`)
)

var vocabularies = []vocabulary{
	userWords, permissionWords, roleWords, juniorWords, countWords,
	fromWords, untilWords, heldWords, statusWords, detailWords,
}

// isKnown reports whether the cell is a usual name of a column.
func isKnown(cell string) bool {
	k := key(cell)
	for _, v := range vocabularies {
		if _, ok := v[k]; ok {
			return true
		}
	}
	return false
}

// namesRights reports whether the cell is a word for permissions that is never
// the name of one.
func namesRights(cell string) bool {
	stem := permissionWords[key(cell)].stem
	return stem == "permission" || stem == "entitlement" || stem == "privilege"
}

// isCommonHeader reports whether the cell is likelier a header than a name.
func isCommonHeader(cell string) bool {
	w, ok := permissionWords[key(cell)]
	return ok && w.tier == sureTier || roleWords[key(cell)].stem == "role"
}

// isLevel reports whether a cell is a word such as "Read" or "Owner", or is
// made of them as "ReadAndExecute" is. It says what may be done, but not to what.
func isLevel(cell string) bool {
	words := strings.Fields(spaced(cell))
	isPart := func(word string) bool { return levelNames.has(word) || levelFillers.has(word) }
	return levelNames.has(cell) || slices.ContainsFunc(words, levelNames.has) && all(words, isPart)
}

// isAction reports whether a header is like "Can edit" or "ViewReports".
func isAction(header string) bool {
	text := actionAffix.ReplaceAllString(spaced(header), "")
	verb, _, _ := strings.Cut(text, " ")
	return isLevel(text) || levelNames.has(verb) && !strings.HasPrefix(verb, "admin")
}

// isLevels reports whether a cell is a level, a list of them, or no access.
func isLevels(cell string) bool { return isLevel(cell) || isNothing(cell) || isRefusal(cell) }

// isRefusal reports whether a cell stands in place of a level to say that there is none.
func isRefusal(cell string) bool {
	return strings.EqualFold(cell, "denied") || strings.EqualFold(cell, "deny") ||
		strings.EqualFold(cell, "access denied")
}

var (
	levelNames = newVocabulary(`read write view edit modify change create insert update delete drop remove select
		execute run list get put approve manage administer use usage connect alter truncate references trigger
		ownership monitor operate synchronize full all admin administrator owner member guest maintainer developer
		reporter contributor contribute reader writer viewer editor author reviewer commenter maintain triage push
		pull sendas sendonbehalf fullaccess fullcontrol readonly readwrite r w rw ro rx rwx lesen schreiben ändern
		löschen vollzugriff lecture écriture lectura escritura export import download upload print publish share
		watch patch retrieve browse traverse modification suppression lettura scrittura leitura escrita lezen schrijven
		чтение запись 参照 閲覧 更新 編集 只读 读写`)
	levelFillers = newVocabulary(`and only access control permission permissions data can`)

	// routeNames say how a grant came about.
	routeNames = newVocabulary(`direct directly indirect inherited nested explicit implicit manual automatic
		birthright rule viagroup viarole`)
)
