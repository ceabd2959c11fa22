package integration

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/miner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// installed returns a path within the folder that .ci/servers fills.
func installed(path string) string {
	folder := os.Getenv("ROLEMINE_SERVERS")
	if folder == "" {
		home, _ := os.UserHomeDir() // without a home nothing is found there
		folder = filepath.Join(home, ".cache", "rolemine-servers")
	}
	return filepath.Join(folder, path)
}

// run returns the output of a program, and its complaints in the error.
func run(cmd *exec.Cmd, input string) (string, error) {
	var complaints bytes.Buffer
	cmd.Stdin = strings.NewReader(input)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s%.2000s", filepath.Base(cmd.Path), err, &complaints, out)
	}
	return string(out), err
}

func writeFile(tb testing.TB, folder, name, text string) string {
	tb.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		tb.Fatal(err)
	}
	return path
}

// exported returns the two documents of a policy engine.
func exported(tb testing.TB, write func(io.Writer, io.Writer, *miner.Config) error, c *miner.Config) (string, string) {
	tb.Helper()
	var first, second strings.Builder
	if err := write(&first, &second, c); err != nil {
		tb.Fatal(err)
	}
	return first.String(), second.String()
}

// hardConfigs returns n random Configs, an empty one and a very deep one.
func hardConfigs(n int) []*miner.Config {
	rng := rand.New(rand.NewPCG(3, 4))
	pools := [][]string{
		configtest.PlainNames(40),
		append(configtest.AwkwardNames(), `x"; DROP ROLE y; --`, "a/b", "a%2Fb", "~0", "\a", "\x7f", "\u0085", "null"),
		{"allow", "config", "roles", "users", "granted", "use", "__entity", "__extn", "0", "1", `"); permit(`, `\u{41}`, "A"},
	}
	const depth = 60
	deep := &miner.Config{Exceptions: []miner.Exception{{User: "top", Permission: "p3"}}}
	for i := range depth {
		role := miner.Role{Name: fmt.Sprint("r", i), Permissions: []string{fmt.Sprint("p", i)}}
		if i > 0 {
			role.Inherits = []string{fmt.Sprint("r", i-1)}
		}
		deep.Roles = append(deep.Roles, role)
	}
	deep.Roles[depth-1].Users = []string{"top", "free"}
	deep.Roles[depth/2].Denied = []string{"top"}
	configs := []*miner.Config{{}, deep}
	for i := range n {
		configs = append(configs, configtest.Random(rng, 30, pools[i%len(pools)]))
	}
	return configs
}

// questions returns the names of c and those of strangers, among them some
// named like a role.
func questions(c *miner.Config) (users, permissions []string) {
	users, permissions = configtest.Names(c)
	users = append(users, "", "stranger")
	for _, role := range c.Roles[:min(len(c.Roles), 2)] {
		users = append(users, role.Name, "role:"+role.Name)
	}
	return users, append(permissions, "", "unknown")
}
