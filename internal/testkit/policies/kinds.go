package policies

import "fmt"

// A Kind generates one kind of organisation. It has the given number of units, such as
// departments or wards. At a crowd of 1 a value has one or two users.
type Kind struct {
	Name     string
	Generate func(seed uint64, units, crowd int) *Policy

	ShowsInNames bool // the names of permissions have all that the rules match
}

// Kinds returns them all.
func Kinds() []Kind {
	return []Kind{
		{"university", University, true},
		{"hospital", Hospital, true},
		{"firm", ProjectFirm, false},
		{"documents", DocumentService, false},
	}
}

// University has ten rules, of which eight are relational. A department has four courses.
func University(seed uint64, departments, crowd int) *Policy {
	p := New(seed)
	campus := func() string { return "campus=" + p.one("north south city") }
	for _, d := range numbered("dept", departments) {
		courses := numbered(d+"c", 4)
		of := "department=" + d
		p.User(d+"chair", of, "position=faculty chair=yes", campus())
		for i, course := range courses {
			p.User(course+"prof", of, "position=faculty teaches="+course, campus())
			p.Resource("course/"+course+"/gradebook", of, "type=gradebook course="+course)
			p.Resource("course/"+course+"/roster", of, "type=roster course="+course)
			for j, student := range numbered(course+"s", crowd+i%2) {
				assists := ""
				if j == 0 && i > 0 {
					assists = "teaches=" + courses[i-1]
				}
				p.User(student, of, "position=student takes="+course, p.pick("takes", min(crowd-1, 2), courses),
					assists, campus())
				p.Resource("transcript/"+d+"/"+student, of, "type=transcript student="+student)
				p.Resource("fees/"+student, "type=fees student="+student)
			}
		}
	}
	for i, clerk := range numbered("clerk", 6) {
		p.User(clerk, "position=staff department="+[]string{"registry", "bursary"}[i%2], campus())
	}
	p.Rule("", "type=gradebook", "see-own", "takes=course")
	p.Rule("", "type=gradebook", "read mark", "teaches=course")
	p.Rule("position=faculty", "type=gradebook", "finalise", "teaches=course")
	p.Rule("position=faculty", "type=roster", "read", "teaches=course")
	p.Rule("", "type=transcript", "read", "self=student")
	p.Rule("", "type=fees", "pay", "self=student")
	p.Rule("chair=yes", "type=transcript", "read", "department=department")
	p.Rule("chair=yes", "type=roster", "approve", "department=department")
	p.Rule("department=registry", "type=roster", "read write", "")
	p.Rule("department=bursary", "type=fees", "waive", "")
	return p
}

// Hospital has eight rules, of which seven are relational. A ward has two teams.
func Hospital(seed uint64, wards, crowd int) *Policy {
	p := New(seed)
	fields := []string{"heart", "lung", "skin", "blood"}
	for _, ward := range numbered("w", wards) {
		for _, nurse := range numbered(ward+"nurse", 2*crowd) {
			p.User(nurse, "position=nurse ward="+ward, "shift="+p.one("day night"))
		}
		p.User(ward+"porter", "position=porter ward="+ward, "shift="+p.one("day night"))
		for _, team := range numbered(ward+"team", 2) {
			doctors := numbered(team+"doc", 1+crowd)
			for _, doctor := range doctors {
				p.User(doctor, "position=doctor team="+team, p.pick("specialty", 3, fields),
					"shift="+p.one("day night"))
			}
			for _, patient := range numbered(team+"pat", 2*crowd) {
				of := fmt.Sprintf("patient=%s ward=%s team=%s", patient, ward, team)
				path := ward + "/" + team + "/" + patient
				p.User(patient, "position=patient ward="+ward)
				if p.rng.IntN(2) == 0 {
					p.User(patient+"kin", "position=relative proxy_for="+patient)
				}
				p.Resource("record/"+path, of, "type=record")
				for _, note := range numbered("n", 2) {
					author, topic := doctors[p.rng.IntN(len(doctors))], fields[p.rng.IntN(len(fields))]
					p.Resource("note/"+path+"/"+author+"/"+topic+"/"+note, of,
						"type=note author="+author, "topic="+topic)
				}
			}
		}
	}
	for _, clerk := range numbered("clerk", 4) {
		p.User(clerk, "position=clerk shift=day")
	}
	p.Rule("position=nurse", "type=record", "read chart", "ward=ward")
	p.Rule("position=porter", "type=record", "locate", "ward=ward")
	p.Rule("", "type=record", "read prescribe", "team=team")
	p.Rule("", "type=record", "comment", "self=patient")
	p.Rule("", "type=record", "comment consent", "proxy_for=patient")
	p.Rule("", "type=note", "read amend", "self=author")
	p.Rule("", "type=note", "read", "team=team specialty>topic")
	p.Rule("position=clerk", "type=record", "bill", "")
	return p
}

// ProjectFirm has eight rules, of which seven are relational. A division has three
// projects. A task may need two skills, which no name of a permission shows.
func ProjectFirm(seed uint64, divisions, crowd int) *Policy {
	p := New(seed)
	skills := []string{"design", "coding", "testing"}
	for _, division := range numbered("div", divisions) {
		projects := numbered(division+"p", 3)
		p.User(division+"head", "title=manager employee=yes division="+division)
		for _, project := range projects {
			of := "project=" + project + " division=" + division
			p.User(project+"lead", "title=lead employee=yes leads="+project, "works_on="+project, "division="+division)
			p.Resource(division+"/"+project+"/budget", of, "type=budget")
			p.Resource(division+"/"+project+"/plan", of, "type=plan")
			tasks := numbered(project+"t", 4*crowd)
			for _, task := range tasks {
				secrecy := p.one("open secret")
				p.Resource(project+"/"+secrecy+"/"+task, of, "type=task task="+task, "secrecy="+secrecy,
					p.pick("needs", 1+p.rng.IntN(2), skills))
			}
			for _, worker := range numbered(project+"w", 3*crowd) {
				p.User(worker, "title=engineer works_on="+project, "division="+division,
					"employee="+p.one("yes no"),
					p.pick("works_on", p.rng.IntN(2), projects), p.pick("skill", 2, skills), p.pick("assigned", 2, tasks))
			}
		}
	}
	for _, auditor := range numbered("auditor", 4) {
		p.User(auditor, "title=auditor employee=yes")
	}
	p.Rule("title=manager", "type=budget", "read approve", "division=division")
	p.Rule("", "type=budget", "read write", "leads=project")
	p.Rule("", "type=plan", "write", "leads=project")
	p.Rule("", "type=plan", "read", "works_on=project")
	p.Rule("", "type=task", "update", "assigned=task")
	p.Rule("", "type=task secrecy=open", "read claim", "works_on=project skill>needs")
	p.Rule("employee=yes", "type=task", "read claim", "works_on=project skill>needs")
	p.Rule("title=auditor", "type=budget", "read", "")
	return p
}

// DocumentService has nine rules, of which five are relational. Most of its grants come
// from the other four, which overlap with them.
func DocumentService(seed uint64, tenants, crowd int) *Policy {
	p := New(seed)
	for _, tenant := range numbered("tenant", tenants) {
		staff, offices := numbered(tenant+"u", 12*crowd), numbered(tenant+"office", 3)
		for i, user := range staff {
			reports := ""
			if i%6 == 0 {
				reports = p.pick("supervises", 3, staff)
			}
			p.User(user, "role=employee tenant="+tenant, p.pick("office", 1, offices), reports,
				"department="+p.one("sales payroll legal support"), "grade="+p.one("junior junior senior"))
		}
		for _, user := range numbered(tenant+"help", 1+crowd) {
			p.User(user, "role=helpdesk tenant="+tenant)
		}
		for _, document := range numbered(tenant+"d", 12*crowd) {
			p.Resource("document/"+document, "tenant="+tenant, p.pick("office", 1, offices), p.pick("owner", 1, staff),
				p.pick("recipient", 3, staff), "type="+p.one("invoice payslip contract memo"),
				"secret="+p.one("yes no"))
		}
	}
	for _, user := range numbered("admin", 4) {
		p.User(user, "role=admin")
	}
	p.Rule("", "", "view edit", "self=owner")
	p.Rule("", "", "view", "self=recipient")
	p.Rule("", "", "view", "supervises=owner")
	p.Rule("role=helpdesk", "secret=no", "view search", "tenant=tenant")
	p.Rule("grade=senior", "type=memo", "view", "office=office")
	p.Rule("role=admin", "secret=no", "view", "")
	p.Rule("department=sales", "type=invoice", "view send", "")
	p.Rule("department=payroll", "type=payslip", "view send", "")
	p.Rule("department=legal grade=senior", "type=contract", "view send", "")
	return p
}
