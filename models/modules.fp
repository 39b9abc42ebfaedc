# Six modules on a chip, after an example by Pichugina and Dyachenko.
# Choose the objective with -D wires=0 and -D boxes=1 or -D corners=1.
param wires = 1
param boxes = 0
param corners = 0

outline 7 x 4
grid 1

block m[1..2] 3 x 2 rotatable
block m[3..4] 2 x 2 rotatable
block m[5..6] 3 x 1 rotatable

net (m[1].corner, m[2].corner) weight 6
net (m[3].corner, m[4].corner) weight 4
net (m[5].corner, m[6].corner) weight 3
for i in 1..2 {
  for j in 3..4 {
    net (m[i].corner, m[j].corner)
    net (m[i + 2].corner, m[j + 2].corner)
  }
}

minimize wires * wirelength + boxes * sum(half_perimeter(m[2 * k - 1..2 * k]) for k in 1..3) + corners * diagonals
