package load_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
)

func misreads(tb testing.TB) []string {
	tb.Helper()
	return slices.DeleteFunc(must(filepath.Glob(filepath.Join(dataset.Path(tb, "misreads"), "*"))), func(path string) bool {
		return filepath.Ext(path) == ".want" || filepath.Ext(path) == ".error"
	})
}

// Each .error file says in prose what its question, or its one safe reading, must
// show. The reading that an option gives is beside the question that names it.
var misreadAnswers = map[string][]input{
	"attributes-history": {{want: "[u1:[Department:[Audit] Valid From:[2021-01-01] Valid To:[9999-12-31]]]"}},
	"attributes-error-value": {{want: "[n0:[] n1:[] n2:[] n3:[] n4:[] n5:[] n6:[] n7:[] n8:[] n9:[] " +
		"s0:[Department:[Sales]] " +
		"s1:[Department:[Sales]] s2:[Department:[Sales]] s3:[Department:[Sales]] s4:[Department:[Sales]] " +
		"s5:[Department:[Sales]] s6:[Department:[Sales]] s7:[Department:[Sales]] s8:[Department:[Sales]] " +
		"s9:[Department:[Sales]]]"}},
	"blank-means-ditto": {
		{want: `!line 3!"Group"!"as above"!"none"!Options.FillDown`},
		{want: "u1=Buyers u2=Buyers|Remote u3=Buyers u4=Remote", options: &load.Options{FillDown: []string{"Group"}}},
		{want: "u1=Buyers u2=Remote u3= u4=", options: &load.Options{FillDown: []string{load.None}}},
	},
	"casbin-policy":          {{want: "!Casbin policy"}},
	"damaged-name":           {{want: "!line 4!cut short!merged"}},
	"error-in-part-of-name":  {{want: `!line 2!"#N/A"!spreadsheet's error`}},
	"formula-without-result": {{want: `!line 2!"crm"!never stored!save`}},
	"inner-space":            {{want: "!line 2!line 3!no-break"}},
	"letters-lost":           {{want: "!line 3!lost letters!UTF-8"}},
	"list-in-cell": {
		{want: "!line 4!one name or several!stand alone!Options.ValueSeparator"},
		{
			want:    "u1=Enter payment u2=Release payment u3=Enter payment|Release payment",
			options: &load.Options{ValueSeparator: ","},
		},
	},
	"nested-group": {
		{want: `!line 4!"Buyers" is a group!Options.Nesting`},
		{want: "u1=Buyers|Purchasing u2=Buyers|Purchasing", options: &load.Options{Nesting: load.ExpandNesting}},
	},
	"not-a-table": {{want: "!YAML"}},
	"one-name-three-spellings": {
		{want: `ann=CN=Smith\, J,OU=G,DC=x bob=CN=Smith\, J,OU=G,DC=x cy=CN=Smith\, J,OU=G,DC=x`},
	},
	"roles-sap-values":   {{want: `!"OBJECT" alone!"LOW"!Options.PermissionColumns to "OBJECT", "FIELD", "LOW", "HIGH"`}},
	"rounded-identifier": {{want: `!line 2!"1E+11"!rounded`}},
	"two-clients": {
		{want: `!"MANDT"!"Z_ADMIN"!"200", "100"!Options.PermissionColumns to "MANDT", "AGR_NAME"`},
		{
			want:    "U1=100:Z_VIEW|200:Z_ADMIN U2=100:Z_ADMIN",
			options: &load.Options{PermissionColumns: []string{"MANDT", "AGR_NAME"}},
		},
	},
	"usage-failed":        {{want: `!line 3!"Failure"!not used!Options.HeldColumn`}},
	"usage-never":         {{want: "[u1:[approve:0 view:1]]"}},
	"vague-column":        {{want: `!"privilege" alone!lines 2 and 3!column "name"!Options.PermissionColumns`}},
	"wide-column-dropped": {{want: `!line 2!"Manager"!"X*" is neither yes nor no`}},
	"wrong-column":        {{want: `!"UserPrincipalName"!"UserWithAccess"!Options.UserColumn`}},
}

func TestMisreads(t *testing.T) {
	for _, path := range misreads(t) {
		base := strings.TrimSuffix(path, filepath.Ext(path))
		name, text := filepath.Base(base), readFile(t, path)
		kind, _, _ := strings.Cut(name, "-")
		read := readers[map[string]string{"usage": "usage", "attributes": "attributes",
			"roles": "role permissions"}[kind]]
		for _, in := range misreadAnswers[name] {
			in.name, in.text = name, string(text)
			in.check(t, read)
		}
		if misreadAnswers[name] != nil {
			continue
		}
		upa, err := load.Grants(bytes.NewReader(text), &load.Options{Day: day})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got strings.Builder
		for g := range upa.All() {
			got.WriteString(g.User + "\t" + g.Permission + "\n")
		}
		if diff := cmp.Diff(string(readFile(t, base+".want")), got.String()); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}
