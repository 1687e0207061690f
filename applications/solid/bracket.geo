// An angle bracket, in metres. Its upright leg is bolted to a wall, and its
// shelf carries a load at the tip. It is one half: z = 0 is a plane of symmetry.
//   gmsh -3 -order 2 bracket.geo
SetFactory("OpenCASCADE");
height = 0.08; reach = 0.1; thickness = 0.012; width = 0.02; fillet = 0.012;

Point(1) = {0, 0, 0};
Point(2) = {thickness, 0, 0};
Point(3) = {thickness, height - thickness - fillet, 0};
Point(4) = {thickness + fillet, height - thickness - fillet, 0};
Point(5) = {thickness + fillet, height - thickness, 0};
Point(6) = {reach, height - thickness, 0};
Point(7) = {reach, height, 0};
Point(8) = {0, height, 0};
Point(9) = {0, 0.03, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Circle(3) = {3, 4, 5}; Line(4) = {5, 6};
Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 9}; Line(8) = {9, 1};
Curve Loop(1) = {1 : 8};
Plane Surface(1) = {1};
side[] = Extrude {0, 0, width} {Surface{1};};

// The sides follow the lines, from side[2] on.
Physical Volume("steel") = {side[1]};
Physical Surface("middle") = {1};
Physical Surface("tip") = {side[6]};
Physical Surface("bolted") = {side[9]};

Mesh.MeshSizeMin = 0.0035;
Mesh.MeshSizeMax = 0.0035;
Mesh.MshFileVersion = 4.1;
