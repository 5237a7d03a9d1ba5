package check

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/leakcert/leakcert/internal/attach"
	"github.com/leakcert/leakcert/internal/textfile"
)

// A target is a path to check, or one that the search could not get past.
type target struct {
	path string
	err  error
}

// find lists the certificates that the arguments stand for, in their order and then by name.
func find(args []string) (targets []target) {
	for _, arg := range args {
		found := []target{{path: arg}}
		if isFolder(arg) {
			if found = below(arg); found == nil {
				found = []target{{arg, fmt.Errorf("%s: no certificates (%s files) were found", textfile.DisplayName(arg), attach.Extension)}}
			}
		}
		targets = append(targets, found...)
	}
	return targets
}

// below follows no link to a folder, so it ends.
func below(folder string) (targets []target) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return []target{{folder, err}}
	}
	for _, entry := range entries {
		path := strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator) + entry.Name()
		switch {
		case entry.IsDir():
			targets = append(targets, below(path)...)
		case strings.EqualFold(filepath.Ext(path), attach.Extension):
			info, err := os.Stat(path)
			if err == nil && !info.Mode().IsRegular() {
				err = errors.New("not a regular file")
			}
			targets = append(targets, target{path, err})
		}
	}
	return targets
}
