package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTablesAreToldFromModels(t *testing.T) {
	for _, text := range []string{"hid h: bool", "// 1 0\n  vis a, é: 0..1\n", "const n=2", "# title\n\nskip\n", "reveal flip(1/2)", "while flip(1/2) { skip }", "{ hid h: bool }"} {
		assert.False(t, isTable("a.txt", text), text)
		assert.True(t, isTable("a.CSV", text), text)
	}
	for _, text := range []string{"", "1 0\n0 1", "# hid h: bool\n1 0", "vis hid\n1 0\n0 1", "for the audit\n1 0", "skip abort\n1 0", "secret a b\nreveal 1 0"} {
		assert.True(t, isTable("a.dat", text), text)
		assert.False(t, isTable("a.hmp", text), text)
	}
}

func TestFileNamesAreToldFromExpressions(t *testing.T) {
	for _, text := range []string{"prior.csv", "my prior.TSV", "data/p.xlsx", "./p", "../p", "/data/p", `data\p`, "1.txt"} {
		assert.Regexp(t, fileName(), text)
	}
	for _, text := range []string{"uniform", "h/n", "0.5", "h + 0.25", "int(h in 0..csv)", "a ? 1 : 0..n"} {
		assert.NotRegexp(t, fileName(), text)
	}
}
