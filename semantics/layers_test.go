package semantics_test

import (
	"go/build"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// below lists the layers that each may import. Hypers and circuits stand side by side, so an auditor of one need not read the other.
var below = map[string]string{
	"rat":    "",
	"syntax": "",
	"limits": "rat syntax",
	"model":  "rat syntax limits",
	"eval":   "rat syntax limits model",

	"resolve": "rat syntax limits model eval",
	"hyper":   "rat limits model eval",
	"sample":  "rat model eval hyper",
	".":       "rat syntax limits model resolve hyper sample",

	"term":     "rat limits",
	"gate":     "rat limits term",
	"symbolic": "rat syntax limits model eval term",
	"circuit":  "rat limits model term gate symbolic",
}

func TestLayersImportOnlyDownwards(t *testing.T) {
	internal, err := os.ReadDir("internal")
	require.NoError(t, err)
	folders := []string{".", "rat", "circuit"}
	for _, entry := range internal {
		folders = append(folders, path.Join("internal", entry.Name()))
	}
	require.Len(t, folders, len(below), "each layer has its place")
	for _, folder := range folders {
		p, err := build.ImportDir(folder, 0)
		require.NoError(t, err)
		for _, imported := range p.Imports {
			if strings.HasPrefix(imported, "github.com/leakcert/") {
				assert.Contains(t, strings.Fields(below[path.Base(folder)]), path.Base(imported), "imported by %s", folder)
			}
		}
	}
}
