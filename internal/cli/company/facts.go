package company

// The facts of the built-in company, a fictional maker of bicycles. A list is
// one string of words, and a permission is written application:entitlement.

const everyoneHolds = "mail:use calendar:use chat:use intranet:read drive:personal helpdesk:ask"

// employeesHold is what contractors do not get.
const employeesHold = "hr:own-record payroll:own-payslips expenses:submit"

const managersHold = "expenses:approve hr:team-records hr:approve-leave recruiting:interview budget:read"

var sites = []struct {
	name  string
	share float64
	holds string
}{
	{"Leeds", 0.5, "door:leeds printer:leeds wifi:leeds"},
	{"Lisbon", 0.3, "door:lisbon printer:lisbon wifi:lisbon"},
	{"Toronto", 0.2, "door:toronto printer:toronto wifi:toronto"},
}

// projects take people from any department, and no attribute says who.
var projects = []struct {
	name  string
	share float64
	holds string
}{
	{"E-bike launch", 0.08, "drive:ebike-launch chat:ebike-launch tracker:ebike-launch"},
	{"ERP migration", 0.04, "erp:migration-sandbox drive:erp-migration tracker:erp-migration"},
}

type position struct {
	title     string
	headcount int
	holds     string
}

var departments = []struct {
	name      string
	holds     string
	positions []position
}{
	{"Engineering", "git:read tracker:edit wiki:engineering build:view vpn:use drive:engineering", []position{
		{"Developer", 42, "git:push build:run cloud:test registry:pull"},
		{"Design Engineer", 18, "cad:edit cad:simulate parts:edit lab:book"},
		{"Reliability Engineer", 8, "git:push build:run cloud:test registry:pull " +
			"cloud:production pager:on-call secrets:read"},
		{"Manager", 7, "tracker:plan git:approve"},
	}},
	{"Sales", "crm:read crm:edit-contacts pricelist:read drive:sales dialer:call", []position{
		{"Account Executive", 36, "crm:edit-deals quotes:create esign:send"},
		{"Sales Analyst", 7, "crm:export reports:sales forecast:edit"},
		{"Manager", 6, "crm:edit-deals quotes:approve-discount reports:sales forecast:edit"},
	}},
	{"Support", "tickets:read tickets:reply crm:read orders:read wiki:support", []position{
		{"Agent", 38, "dialer:call returns:create"},
		{"Warranty Specialist", 9, "returns:create returns:approve orders:refund parts:read"},
		{"Manager", 4, "tickets:assign orders:refund reports:support"},
	}},
	{"Warehouse", "stock:read orders:read scanner:use door:depot", []position{
		{"Picker", 34, "stock:move shipping:label"},
		{"Buyer", 8, "erp:create-order erp:create-supplier parts:read stock:forecast"},
		{"Manager", 4, "stock:move stock:write-off shifts:plan"},
	}},
	{"Finance", "erp:read-ledger reports:finance drive:finance budget:read", []position{
		{"Accountant", 13, "erp:post-journal erp:close-period bank:statements tax:file"},
		{"Payables Clerk", 9, "erp:enter-invoice bank:prepare-payment expenses:pay"},
		{"Manager", 3, "bank:release-payment budget:edit erp:close-period"},
	}},
	{"Marketing", "website:edit assets:read analytics:read drive:marketing", []position{
		{"Campaign Specialist", 13, "newsletter:send ads:buy crm:read social:post"},
		{"Designer", 7, "assets:edit studio:book website:publish"},
		{"Manager", 2, "ads:buy website:publish"},
	}},
	{"People", "hr:all-records recruiting:read drive:people", []position{
		{"Recruiter", 6, "recruiting:edit recruiting:interview esign:send"},
		{"Payroll Specialist", 5, "payroll:edit payroll:run pensions:file"},
		{"Manager", 2, "hr:salaries payroll:approve"},
	}},
	{"IT", "helpdesk:resolve devices:read directory:read vpn:use wiki:it", []position{
		{"Technician", 11, "directory:reset-password devices:enrol"},
		{"Administrator", 6, "directory:reset-password directory:admin mail:admin backup:restore pager:on-call"},
		{"Manager", 2, "licences:buy devices:wipe"},
	}},
}

// Mistakes each befall one person with the title: access left over from an
// earlier job or granted in haste, or a step that was forgotten on arrival.
var Mistakes = []struct{ Title, Extra, Lacks string }{
	{Title: "Account Executive", Extra: "payroll:edit"},
	{Title: "Agent", Extra: "directory:admin"},
	{Title: "Developer", Extra: "secrets:read"},
	{Title: "Payables Clerk", Extra: "bank:release-payment"},
	{Title: "Picker", Extra: "erp:create-supplier"},
	{Title: "Campaign Specialist", Extra: "hr:salaries"},
	{Title: "Design Engineer", Lacks: "tracker:edit"},
	{Title: "Picker", Lacks: "scanner:use"},
}

// A pastMove took someone from one title to another.
type pastMove struct {
	from, to string
	daysAgo  int
	kept     bool // nobody took away the access of the old job
}

var pastMoves = []pastMove{
	{from: "Agent", to: "Account Executive", daysAgo: 420, kept: true},
	{from: "Buyer", to: "Accountant", daysAgo: 380, kept: true},
	{from: "Picker", to: "Agent", daysAgo: 610},
	{from: "Agent", to: "Technician", daysAgo: 500},
	{from: "Technician", to: "Developer", daysAgo: 240},
	{from: "Account Executive", to: "Campaign Specialist", daysAgo: 150},
}

// newTools came after the roles were approved, to so many tenths of those with a title.
var newTools = []struct {
	title, permission string
	tenths, daysAgo   int
}{
	{"Design Engineer", "cad:render", 10, 120},
	{"Developer", "profiler:use", 6, 60},
}

// neverUsed is held by many, and in nobody's log.
const neverUsed = "cad:simulate backup:restore"

const (
	givenNames = "ada amir bea carlos chen dara elif emma femi greta hana " +
		"ines ivan jon kofi lena mei nia omar priya rui sam tom yuki"
	familyNames = "adeyemi baker costa dubois evans fischer gupta haddad ito jensen " +
		"kim lopez murphy novak okafor patel rossi silva tan walsh"
)
