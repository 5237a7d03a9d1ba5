package check

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/leakcert/leakcert/internal/report/claim"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/internal/textfile"
)

// extractTo writes the sources and the rest of the claim, and returns the paths.
// The files are named by role, since the names in a certificate are a stranger's text.
func (c *command) extractTo(dir string, v *Verified, report *claim.Report) (paths []string, err error) {
	var contents [][]byte
	for i, m := range report.Models {
		paths, contents = append(paths, filepath.Join(dir, m.Role+".hmp")), append(contents, []byte(v.Models[i].Text))
	}
	paths, contents = append(paths, filepath.Join(dir, "settings.txt")), append(contents, settingsText(report))
	var absent []int
	for i, path := range paths {
		if info, err := os.Lstat(path); err != nil {
			absent = append(absent, i)
		} else if !info.Mode().IsRegular() || !holds(path, contents[i]) {
			return nil, fmt.Errorf("%s already exists with other content, and --extract overwrites nothing", textfile.DisplayName(path))
		}
	}
	if err := os.MkdirAll(filepath.Clean(dir), 0o777); err != nil {
		return nil, err
	}
	v.WarnIfListed(c.app, paths[0])
	for _, i := range absent {
		if err := c.app.Files.Add(paths[i], contents[i]); err != nil {
			return nil, err
		}
	}
	return paths, c.app.Files.Commit()
}

func holds(path string, content []byte) bool {
	data, err := textfile.ReadBytes(path, int64(len(content)))
	return err == nil && bytes.Equal(data, content)
}

func settingsText(report *claim.Report) []byte {
	text := fmt.Appendf(nil, "verdict: %s\nscope: %s\n", report.Verdict, report.Scope)
	if report.Prior != "" {
		text = fmt.Appendf(text, "prior: %s\n", safe.Text(report.Prior))
	}
	for _, m := range report.Models {
		for _, s := range m.Settings {
			text = fmt.Appendf(text, "%s.hmp: %s=%s\n", m.Role, safe.Text(s.Name), safe.Text(s.Text))
		}
	}
	return text
}
