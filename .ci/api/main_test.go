package main

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

func tree(t *testing.T, public, internal string) string {
	folder := t.TempDir()
	err := os.CopyFS(folder, fstest.MapFS{
		"go.mod":            {Data: []byte("module m.test/m\ngo 1.26\n")},
		"p/p.go":            {Data: []byte("package p\n" + public)},
		"p/internal/i/i.go": {Data: []byte("package i\n" + internal)},
	})
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestOnlyABreakFails(t *testing.T) {
	const (
		declared = "type T struct{ A int }\nfunc (*T) M(T) {}\n"
		aliased  = "import \"m.test/m/p/internal/i\"\ntype T = i.T\n"
		function = "func F([]*T) {}\n"
	)
	release := t.TempDir()
	if err := record(tree(t, declared+function, ""), release); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ public, internal, want string }{
		{declared + function + "func G() {}", "", ""},
		{aliased + function, declared, ""},
		{declared, "", "F: removed"},
		{aliased + function, "type T struct{ A int }", "M: removed"},
		{aliased + function, strings.Replace(declared, "int", "bool", 1), "T.A: changed from int to bool"},
	} {
		err := compare(tree(t, c.public, c.internal), release)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q and %q: got %v, want %q", c.public, c.internal, err, c.want)
		}
	}
}
