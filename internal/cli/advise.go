package cli

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"example.com/rolemine/miner"
)

// fields has the flag for each field of the library that an error may name.
var fields = map[string]string{
	"MaxRoles": "-max-roles", "MaxRolesPerUser": "-max-roles-per-user", "MaxDepth": "-max-depth",
	"MaxPermissionsPerRole": "-max-permissions-per-role", "MinUsersPerRole": "-min-users-per-role",
	"Conflicts": "-conflicts", "Exclude": "-exclude", "Keep": "-keep", "Ignore": "-ignore", "Reject": "-reject",
	"UserAttributes": "-attributes", "PermissionAttributes": "-permission-attributes", "Usage": "-usage",
	"History": "-history", "LastUse": "-last-use", "Implies": "-implies", "Current": "-current",
}

// fieldWords matches quoted text too, so that the user's own is passed over.
var fieldWords = regexp.MustCompile(quoted + `|\b(?:Limits\.|TopDown\.|td\.)?([A-Z]\w+)`)

// origin matches how an error of the library begins: with its package, or its miner's type.
var origin = regexp.MustCompile(`^[a-z]+(?:\.[A-Z]\w+)?: `)

// advise words an error of the library in terms of flags, and adds the one that would help.
func (j *job) advise(err error) error {
	if err == nil {
		return nil
	}
	named := false
	message := fieldWords.ReplaceAllStringFunc(origin.ReplaceAllString(err.Error(), ""), func(word string) string {
		flag := fields[fieldWords.FindStringSubmatch(word)[1]]
		named = named || flag != ""
		return cmp.Or(flag, word)
	})
	switch {
	case strings.HasSuffix(message, "use fca.Miner"):
		message = strings.TrimSuffix(message, "use fca.Miner") + "-miner fca takes any size"
	case errors.Is(err, miner.ErrTooLarge) && j.given["miner"] && !j.uses("fca", "business"):
		message += " (-miner fca takes any size)"
	case strings.HasSuffix(message, "-attributes is empty") && !j.given["attributes"]:
		message = strings.TrimSuffix(message, "-attributes is empty") + "there are no attributes (see -attributes)"
	case named && !j.command.isAllInOne():
	case errors.Is(err, miner.ErrNeedsTopDown) && j.uses("ddre"):
		message += " (see -usage, and -current or -members)"
	case errors.Is(err, miner.ErrNeedsTopDown):
		message += " (see -attributes)"
	}
	return errors.New(message)
}

// mismatch words an error of Config.Verify for a sentence whose subject is the roles.
// It keeps the counts, and the first of the examples.
func mismatch(err error) string {
	message, _, _ := strings.Cut(origin.ReplaceAllString(err.Error(), ""), `; user "`)
	return strings.NewReplacer("the Config changes", "they change", `): user "`, `); for one, user "`).Replace(message)
}
