//go:build unix

package integration

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

type scimService struct{ *host }

type scimResource struct {
	ID, UserName, DisplayName, ExternalID string
	Members                               []struct{ Value string }
}

func startSCIM(t *testing.T) scimService {
	t.Helper()
	node := dataset.Program(t, "node")
	library := installed("scim/node_modules/scimmy")
	if _, err := os.Stat(library); err != nil {
		dataset.Missing(t, "SCIMMY is not installed: run .ci/servers")
	}
	s := scimService{newHost(t)}
	s.serve(exec.Command(node, "testdata/scim.cjs", library, strconv.Itoa(s.port)), func() error {
		_, err := s.request("GET", "/Users", "")
		return err
	})
	return s
}

func (s scimService) request(method, path, body string) (string, error) {
	response, err := http.DefaultClient.Do(must(http.NewRequest(method, "http://"+s.address()+path, strings.NewReader(body))))
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s %s: %s: %s", method, path, response.Status, answer)
	}
	return string(answer), err
}

func decoded[T any](text string) (value T) {
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		panic(err)
	}
	return value
}

// list returns the pages of a list, and their resources.
func (s scimService) list(path string) (pages []string, resources []scimResource) {
	for total := 1; len(resources) < total; {
		text := must(s.request("GET", fmt.Sprintf("%s?count=7&startIndex=%d", path, len(resources)+1), ""))
		page := decoded[struct {
			TotalResults int
			Resources    []scimResource
		}](text)
		total = page.TotalResults
		pages = append(pages, text)
		resources = append(resources, page.Resources...)
	}
	return pages, resources
}

func (s scimService) read(o *load.Options) *load.Snapshot {
	users, _ := s.list("/Users")
	groups, _ := s.list("/Groups")
	format, dump := load.Detect(strings.NewReader(strings.Join(append(groups, users...), "")))
	if format != load.SCIMFormat {
		s.t.Fatalf("the dump is %v", format)
	}
	return must(load.SCIM(dump, o))
}

// access goes down from each group that the test made. SCIM itself decides nothing.
func (s scimService) access() *matrix.UPA {
	_, users := s.list("/Users")
	_, groups := s.list("/Groups")
	byID := map[string]scimResource{}
	for _, r := range append(users, groups...) {
		byID[r.ID] = r
	}
	var b matrix.Builder
	for _, group := range groups {
		if group.ExternalID != "" {
			continue
		}
		for reached, i := []string{group.ID}, 0; i < len(reached); i++ {
			if user := byID[reached[i]].UserName; user != "" {
				b.Add(user, group.DisplayName)
			}
			for _, member := range byID[reached[i]].Members {
				if !slices.Contains(reached, member.Value) {
					reached = append(reached, member.Value)
				}
			}
		}
	}
	return b.Build()
}

func (s scimService) apply(bulk string) error {
	if changes(bulk) == 0 {
		return nil
	}
	answer, err := s.request("POST", "/Bulk", bulk)
	if err != nil {
		return err
	}
	results := decoded[struct{ Operations []struct{ Status string } }](answer).Operations
	failed := func(result struct{ Status string }) bool { return !strings.HasPrefix(result.Status, "2") }
	if len(results) != changes(bulk) || slices.ContainsFunc(results, failed) {
		return fmt.Errorf("the answer is %s", answer)
	}
	return nil
}

func (s scimService) fill() {
	awkward := []string{`x"; DROP ROLE y; --`, "cn=a,dc=b", strings.Repeat("n", 64), "Ann", "ann", "Zoë", "sales"}
	name := func(prefix string, i int) []byte {
		if i < len(awkward) {
			return must(json.Marshal(awkward[i]))
		}
		return fmt.Appendf(nil, `"%s%d"`, prefix, i)
	}
	create := func(path, format string, values ...any) string {
		id := decoded[scimResource](must(s.request("POST", path, fmt.Sprintf(format, values...)))).ID
		return `{"value": "` + id + `"}`
	}
	members := make([][]string, 12)
	for u, held := range untidy(36, len(members)) {
		user := create("/Users", `{"userName": %s, "active": %v, "title": "job %d", "password": "secret", "name": {"givenName": "Jo"},
			"urn:ietf:params:scim:schemas:extension:enterprise:2.0:User": {"department": "Sales", "manager": {"value": "id-4"}}}`,
			name("user", u), u != 10, u%3)
		for _, g := range held {
			members[g] = append(members[g], user)
		}
	}
	members[0] = append(members[0], `{"value": "id-nobody"}`)
	for g := range slices.Backward(members) {
		group := create("/Groups", `{"displayName": %s, "members": [%s]}`, name("group", g), strings.Join(members[g], ","))
		if g == 4 || g == 1 {
			members[g/4] = append(members[g/4], group)
		}
	}
}

func TestSCIMMigration(t *testing.T) {
	testMigrations(t, func(t *testing.T) target {
		s := startSCIM(t)
		s.fill()
		var notes strings.Builder
		attributes := s.read(listen(&notes)).TopDown.UserAttributes["user9"]
		mentions(t, notes.String(), "id-nobody", `disabled account "user10"`)
		if got := fmt.Sprint(attributes); got != "map[department:[Sales] manager:[Ann] name.givenName:[Jo] title:[job 0]]" {
			t.Errorf("the attributes are %s", got)
		}
		pages, _ := s.list("/Users")
		_, err := load.SCIM(strings.NewReader(strings.Join(slices.Delete(pages, 2, 3), "\n")), nil)
		mentions(t, fmt.Sprint(err), "startIndex 15 is missing")
		return target{read: s.read, access: s.access, write: export.SCIM, apply: s.apply, leftOut: []string{"user10"}}
	})
}
