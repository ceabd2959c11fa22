package cli

import (
	"cmp"
	"errors"
	"regexp"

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
var fieldWords = regexp.MustCompile(quoted + `|\b(?:Limits\.|TopDown\.)?([A-Z]\w+)`)

// packageName matches how errors begin in the packages that the user did not choose by name.
var packageName = regexp.MustCompile(`^(?:review|maintain|outlier|export|parametric|business|matrix|miner): `)

// advise words an error of the library in terms of flags, and adds the one that would help.
func (j *job) advise(err error) error {
	if err == nil {
		return nil
	}
	message := fieldWords.ReplaceAllStringFunc(err.Error(), func(word string) string {
		return cmp.Or(fields[fieldWords.FindStringSubmatch(word)[1]], word)
	})
	message = packageName.ReplaceAllString(message, "")
	switch {
	case errors.Is(err, miner.ErrTooLarge) && j.command.miners != nil && !j.uses("fca", "business"):
		message += " (-miner fca takes any size)"
	case errors.Is(err, miner.ErrNeedsTopDown) && j.uses("ddre"):
		message += " (see -usage, and -current or -members)"
	case errors.Is(err, miner.ErrNeedsTopDown):
		message += " (see -attributes)"
	}
	return errors.New(message)
}
